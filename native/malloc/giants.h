// Giants: blocks too large for a region. Each is a mapping of its own, which grows with no copy and
// goes back when it is freed. They are few, so a plain list finds them.

#ifndef HEAPSMITH_MALLOC_GIANTS_H
#define HEAPSMITH_MALLOC_GIANTS_H

#include "supply.h"

typedef struct {
  size_t bytes, blocks;
} GiantTotals;

// These two return NULL if there is no room.
void *giants_take(size_t size, size_t alignment, bool zeroed);
void *giants_resize(void *block, size_t new_size);

// False, or 0, unless the address is a live giant.
bool giants_give(void *block);
size_t giants_size(const void *block);

// Why an address outside the regions is not a live block.
Cause giants_diagnose(const void *address);

GiantTotals giants_totals(void);

void giants_each_lock(void (*visit)(Lock *));

#endif
