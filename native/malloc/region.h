// A region: one hybrid heap in reserved address space, and the age of each of its pages.
//
//   | Region | ages | the heap: header | blocks ...   | committed, untouched | only reserved |
//                   0                  first          reach                  committed       size
//
// Only the thread that holds the region's front may call these, unless a comment says otherwise.

#ifndef HEAPSMITH_MALLOC_REGION_H
#define HEAPSMITH_MALLOC_REGION_H

#include "algorithms/algorithm.h"
#include "report.h"
#include "spans.h"

enum { CACHE_LINE = 64, LARGEST_HEAP_ALIGNMENT = LARGE / 2 };

typedef struct Region {
  Heap heap;
  struct Region *next;
  size_t reach, committed;
  size_t held;        // the bytes of the pages whose age is not RELEASED
  size_t huge_run;    // the huge pages since the last stretch of small ones
  size_t refused_at;  // the live bytes when the heap was last full, or SIZE_MAX
  uint32_t page_bits;
  // Other threads read this, so it has a cache line that never changes.
  _Alignas(CACHE_LINE) struct Heaps *owner;
  Heap view;  // a copy of the handle, without its counts
  _Alignas(CACHE_LINE) uint8_t ages[];
} Region;

// NULL unless the address is among some region's blocks. Any thread may ask.
static inline Region *region_of(const void *address) {
  uintptr_t entry = span_map_get(address);
  return entry & LARGE_ENTRY ? NULL : (Region *)entry;
}

static inline Offset region_offset(const Region *region, const void *address) {
  return (Offset)((const uint8_t *)address - region->view.base);
}

static inline size_t region_live(const Region *region) {
  return (size_t)(region->heap.peak - region->heap.under_peak);
}

Region *region_create(struct Heaps *owner);

// NULL if the heap is full, or the budget or the system refuses.
void *region_allocate(Region *region, size_t size, size_t alignment);
bool region_resize(Region *region, void *block, size_t size);

// False unless the block is live.
static inline bool region_free(Region *region, void *block) {
  return heapsmith_hybrid_calls.release(&region->heap, region_offset(region, block));
}

// Whether a request of this size might take the heap past what it has committed.
static inline bool region_must_grow(const Region *region, size_t size) {
  return region->reach + size + 2 * 4 * KIB > region->committed;
}

// 0 unless the block is live. Any thread may ask.
size_t region_usable_size(const Region *region, const void *block);

// Why the address is not a live block.
Cause region_cause(const Region *region, const void *address);

// Gives back the pages that were free at the last sweep too, or else all that are free. Returns
// the bytes that it has left to age.
size_t region_sweep(Region *region, bool all);

#endif
