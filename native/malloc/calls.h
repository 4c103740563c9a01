// The calls in full, for whatever quick.h cannot serve. Each picks the part that a block belongs
// to, and does the upkeep that is due.

#ifndef HEAPSMITH_MALLOC_CALLS_H
#define HEAPSMITH_MALLOC_CALLS_H

#include "front.h"

// Whether a block of `usable` bytes may as well stay as it is.
static inline bool is_close_fit(size_t size, size_t usable) {
  return size <= usable && usable - size < usable / 4 + GRANULE;
}

// These return NULL, with errno set to ENOMEM, if there is no room.
void *calls_allocate(size_t size, size_t alignment);
void *calls_allocate_large_zeroed(size_t size);
void *calls_reallocate(void *block, size_t size);

void calls_free(void *block);
size_t calls_usable_size(const char *call, const void *block);

// Does the upkeep for the front that this thread has entered, and leaves it.
void calls_leave_with_upkeep(Front *front);

#endif
