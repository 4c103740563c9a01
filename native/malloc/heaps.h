// Heaps: the regions of one front. Nearly always there is one; of several, one is current, and
// serves every request for as long as it can.

#ifndef HEAPSMITH_MALLOC_HEAPS_H
#define HEAPSMITH_MALLOC_HEAPS_H

#include "region.h"

typedef struct Heaps {
  Region *current;  // the first of the list; NULL until the first request
  size_t stuck;     // the unused bytes that the last sweep could not give back
} Heaps;

typedef struct {
  size_t live, held;
} HeapTotals;

void *heaps_allocate_elsewhere(Heaps *heaps, size_t size, size_t alignment);

// NULL if the budget or the system refuses.
static inline void *heaps_allocate(Heaps *heaps, size_t size, size_t alignment) {
  Region *region = heaps->current;
  bool stays = region && !(region->next && region_must_grow(region, LARGE));
  void *block = LIKELY(stays) ? region_allocate(region, size, alignment) : NULL;
  return LIKELY(block) ? block : heaps_allocate_elsewhere(heaps, size, alignment);
}

HeapTotals heaps_totals(Heaps *heaps);

// The bytes that are held but not live.
static inline size_t heaps_unused(HeapTotals totals) {
  return totals.held - smaller(totals.live, totals.held);
}

// About how many bytes a sweep might give back; 0 if they are too few to be worth one.
size_t heaps_spare(Heaps *heaps);

// See region_sweep(). Returns the bytes given back.
size_t heaps_sweep(Heaps *heaps, bool all);

#endif
