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

// A heap may write this far past a block that it cuts: a small request fills a cache from there.
enum { MARGIN = 4 * KIB + GRANULE };

// See region_put_off().
enum { PENDING = 16 };

enum { CACHE_LINE = 64, LARGEST_HEAP_ALIGNMENT = LARGE / 2 };

typedef struct Region {
  Heap heap;
  Offset pending[PENDING];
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

// `owned` is the bytes that the owner holds already. NULL if the system refuses.
Region *region_create(struct Heaps *owner, size_t owned);
void region_destroy(Region *region);

// NULL if the heap is full, or the budget or the system refuses.
void *region_allocate(Region *region, size_t size, size_t alignment);
bool region_resize(Region *region, void *block, size_t size);

// False unless the block is live.
static inline bool region_free(Region *region, void *block) {
  return heapsmith_hybrid_calls.release(&region->heap, region_offset(region, block));
}

// Where a tagged block goes when it is freed depends on its tag. If that is not in the processor's
// cache, every later call waits for it. So the block stops being live at once, and then waits here
// while its tag is fetched. Returns the block that has waited its turn, or NONE.
ALWAYS_INLINE Offset region_put_off(Region *region, Offset block, uint32_t turn) {
  Offset waited = region->pending[turn % PENDING];
  region->pending[turn % PENDING] = block;
  __builtin_prefetch(region->heap.base + block - GRANULE / 2);
  return waited;
}

// Finishes the frees that have been put off.
void region_catch_up(Region *region);

// Whether a request of this size might take the heap past what it has committed.
static inline bool region_must_grow(const Region *region, size_t size) {
  return region->reach + size + MARGIN > region->committed;
}

// 0 unless the block is live. Any thread may ask.
size_t region_usable_size(const Region *region, const void *block);

// The same, for a block that is taken to be live, without a look at the words that its owner keeps
// changing. 0 if no block could start there.
size_t region_presumed_size(const Region *region, const void *block);

// Why the address is not a live block.
Cause region_cause(const Region *region, const void *address);

// Gives back the pages that were free at the last sweep too, or else all that are free. Returns
// the bytes that it has left to age.
size_t region_sweep(Region *region, bool all);

#endif
