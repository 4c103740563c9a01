// All threads' caches: their start and end, and the bound on their sum.

#ifndef HEAPSMITH_MALLOC_CACHES_H
#define HEAPSMITH_MALLOC_CACHES_H

#include "cache.h"

#define HIDDEN __attribute__((visibility("hidden")))

// Never NULL: a thread with no cache of its own has one in which every pop and push fails.
extern HIDDEN _Thread_local Cache *thread_cache;

// class_of() for each size, in steps of 16. All 0 until the first cache is made.
extern HIDDEN _Atomic uint8_t classes_by_size[LARGEST_SLOT / SMALLEST_SLOT + 1];

// After a pop or a push on this thread's cache has failed.
bool caches_refill(uint32_t size_class, Slot *slot);
void caches_flush(uint32_t size_class, Slot slot);

// Sets how many frees this thread makes before the one that looks at the clock.
void caches_count_frees(int32_t frees);

// Has each thread look at the clock at its next free. One that is in the midst of a free may not.
void caches_end_counts(void);

// Empties every cache that is not in the midst of a refill or a flush, and then the shelves.
void caches_empty(void);

// Empties this thread's cache, and the shelves.
void caches_empty_own(void);

size_t caches_bytes(void);
size_t caches_count(void);

void caches_each_lock(void (*visit)(Lock *));

#endif
