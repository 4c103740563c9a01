// Which C library this is, and what the malloc serves beyond the headers of some.

#ifndef HEAPSMITH_MALLOC_EXTENSIONS_H
#define HEAPSMITH_MALLOC_EXTENSIONS_H

#include <malloc.h>
#include <stdio.h>

#ifdef __GLIBC__
enum { IS_MUSL = 0, IS_OLD_GLIBC = __GLIBC_MINOR__ <= 17 };
#else
enum { IS_MUSL = 1, IS_OLD_GLIBC = 0 };
#endif

#if !defined(__GLIBC__) || __GLIBC_MINOR__ < 33
struct mallinfo2 {
  size_t arena, ordblks, smblks, hblks, hblkhd, usmblks, fsmblks, uordblks, fordblks, keepcost;
};
struct mallinfo2 mallinfo2(void);
void *reallocarray(void *block, size_t count, size_t size);
#endif

#ifndef __GLIBC__
void *pvalloc(size_t size);
int malloc_trim(size_t pad);
void malloc_stats(void);
int malloc_info(int options, FILE *stream);
int mallopt(int setting, int value);
#endif

#endif
