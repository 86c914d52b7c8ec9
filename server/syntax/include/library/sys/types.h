#pragma once
#define __need_size_t
#define __need_NULL
#include <stddef.h>

typedef __PTRDIFF_TYPE__ ssize_t;
typedef int pid_t;
typedef unsigned mode_t, uid_t, gid_t;
typedef long time_t, clock_t;
typedef __INT64_TYPE__ off64_t;
#if _FILE_OFFSET_BITS == 64
typedef off64_t off_t;
#else
typedef long off_t;
#endif
