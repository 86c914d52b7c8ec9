/* What gcc defines for i386. */
#define _ILP32 1
#define __ILP32__ 1
#define __i386 1
#define __i386__ 1
#define __LONG_MAX__ 0x7fffffffL
#define __LONG_WIDTH__ 32
#define __SIZEOF_LONG__ 4
#define __SIZEOF_POINTER__ 4
#define __SIZEOF_SIZE_T__ 4
#define __SIZEOF_PTRDIFF_T__ 4
#define __SIZEOF_LONG_DOUBLE__ 12

/* A record, so that no fact is drawn about the pointer that `va_arg` moves. */
typedef struct __va_list_tag {
    char *next;
} __builtin_va_list;
