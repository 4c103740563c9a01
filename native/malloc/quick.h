// The common calls: a block from this thread's own heap's caches, or back into them. One file alone
// may include this, since it brings in the algorithm for the compiler to inline.

#ifndef HEAPSMITH_MALLOC_QUICK_H
#define HEAPSMITH_MALLOC_QUICK_H

// A heap merges its cached blocks once use has fallen by this much. A thread that builds and drops
// a request's worth of blocks again and again should find them still cached.
#define HYBRID_LEAST_FALL (4 * 1024 * 1024)

#include "algorithms/hybrid.c"  // NOLINT(bugprone-suspicious-include)
#include "calls.h"
#include "fronts.h"
#include "messages.h"

_Static_assert((size_t)MARGIN > LARGEST_BATCH && (size_t)MARGIN > PAGE, "a refill fits the margin");

ALWAYS_INLINE void *front_allocate(size_t size) {
  Front *front = front_mine;
  Heap *heap = front_enter(front);
  if (UNLIKELY(!heap) || UNLIKELY(!is_cached(heap, size))) {
    front_leave(front);
    return calls_allocate(size, 1);
  }
  void *block = unsealed(heap->base + take_cached(heap, size));
  front_leave(front);
  return block;
}

ALWAYS_INLINE heapsmith_block offset_in(const Heap *heap, const void *block) {
  return (uintptr_t)block - (uintptr_t)heap->base;
}

// Counts a free, and leaves the front.
ALWAYS_INLINE void finish_free(void) {
  Front *front = front_mine;
  if (UNLIKELY(--front->countdown < 0)) {
    calls_leave_with_upkeep(front);
  } else {
    front_leave(front);
  }
}

NEVER_INLINE void free_tagged(Heap *heap, heapsmith_block block, uint32_t turn) {
  clear_live(heap, block);
  Offset waited = region_put_off((Region *)heap, (Offset)block, turn);
  if (waited != NONE) release_live(heap, waited);
  finish_free();
}

ALWAYS_INLINE void front_free(void *block) {
  Front *front = front_mine;
  Heap *heap = front_enter(front);
  if (UNLIKELY(!heap) || UNLIKELY(!is_live(heap, offset_in(heap, block)))) {
    front_leave(front);
    if (block) calls_free(block);
  } else if (slot_class(heap, offset_in(heap, block)) == 0) {
    free_tagged(heap, offset_in(heap, block), (uint32_t)front->countdown);
  } else {
    release_live(heap, offset_in(heap, block));
    finish_free();
  }
}

ALWAYS_INLINE void *front_allocate_zeroed(size_t size) {
  if (UNLIKELY(size >= LARGE)) return calls_allocate_large_zeroed(size);
  void *block = front_allocate(size);
  return LIKELY(block) ? memset(block, 0, size) : NULL;
}

// Copying this much is quicker than splitting or merging.
enum { ALWAYS_MOVED = 512 };

ALWAYS_INLINE void *front_reallocate(void *block, size_t size) {
  Front *front = front_mine;
  Heap *heap = front_enter(front);
  bool is_own = LIKELY(heap) && LIKELY(is_live(heap, offset_in(heap, block)));
  size_t old_size = is_own ? usable_size(heap, (Offset)offset_in(heap, block)) : 0;
  front_leave(front);
  if (UNLIKELY(!is_own || size == 0 || looks_sealed(block))) return calls_reallocate(block, size);
  if (is_close_fit(size, old_size)) return block;
  void *moved = old_size <= ALWAYS_MOVED ? front_allocate(size) : NULL;
  if (!moved) return calls_reallocate(block, size);
  memcpy(moved, block, smaller(old_size, size));
  front_free(block);
  return moved;
}

#endif
