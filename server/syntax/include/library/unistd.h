#pragma once
#include <sys/types.h>

#define STDIN_FILENO 0
#define STDOUT_FILENO 1
#define STDERR_FILENO 2
#define SEEK_SET 0
#define SEEK_CUR 1
#define SEEK_END 2

ssize_t read(int, void *, size_t);
ssize_t write(int, const void *, size_t);
off_t lseek(int, off_t, int);
int close(int);
int unlink(const char *);
int access(const char *, int);
int isatty(int);
int dup(int);
int dup2(int, int);
int pipe(int[2]);
pid_t fork(void);
pid_t getpid(void);
unsigned sleep(unsigned);
_Noreturn void _exit(int);
