// The malloc lab's model of memory: a heap that only grows. Some courses spell it with mm_.

#ifndef HEAPSMITH_MEMLIB_H
#define HEAPSMITH_MEMLIB_H

#include <stddef.h>
#include <stdint.h>
#include <unistd.h>

#ifdef __cplusplus
extern "C" {
#endif

void mem_init(void);
void mem_deinit(void);
void mem_reset_brk(void);
void *mem_sbrk(intptr_t increment);
void *mem_map(size_t bytes);
void mem_unmap(void *pages, size_t bytes);
void *mem_heap_lo(void);
void *mem_heap_hi(void);
size_t mem_heapsize(void);
size_t mem_pagesize(void);
void *mem_memcpy(void *to, const void *from, size_t bytes);
void *mem_memset(void *to, int value, size_t bytes);
uint64_t mem_read(const void *from, size_t bytes);
void mem_write(void *to, uint64_t value, size_t bytes);

#ifdef HEAPSMITH_MM_SPELLING
void *mm_sbrk(intptr_t increment);
void *mm_heap_lo(void);
void *mm_heap_hi(void);
size_t mm_heapsize(void);
size_t mm_pagesize(void);
void *mm_memcpy(void *to, const void *from, size_t bytes);
void *mm_memset(void *to, int value, size_t bytes);
#endif

#ifdef __cplusplus
}
#endif

#endif
