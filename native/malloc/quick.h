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
  // The next block of this size holds the link that the next such call waits for.
  __builtin_prefetch(heap->base + peek(heap, cache_of(class_for(size))), 1);
  front_leave(front);
  return block;
}

ALWAYS_INLINE heapsmith_block offset_in(const Heap *heap, const void *block) {
  return (uintptr_t)block - (uintptr_t)heap->base;
}

// A free ends as hybrid's release_live() does, but each rare step is a jump to its end, so that the
// common ones need no frame.

ALWAYS_INLINE void finish_free(Front *front) {
  if (UNLIKELY(--front->countdown < 0)) {
    calls_leave_with_upkeep(front);
  } else {
    front_leave(front);
  }
}

NEVER_INLINE void finish_with_sweep(Heap *heap) {
  sweep_under_floor(heap);
  finish_free(front_mine);
}

NEVER_INLINE void finish_uncommon(Heap *heap, Offset block) {
  release_live(heap, block);
  finish_free(front_mine);
}

ALWAYS_INLINE void finish_in_cache(Front *front, Heap *heap, uint64_t block, uint64_t class,
                                   uint64_t usable) {
  count_released(heap, usable);
  push(heap, block, class);
  if (UNLIKELY(is_under_floor(heap))) {
    finish_with_sweep(heap);
  } else {
    finish_free(front);
  }
}

ALWAYS_INLINE void free_tagged(Front *front, Heap *heap, Offset block) {
  Offset waited = region_put_off((Region *)heap, block, (uint32_t)front->countdown);
  if (UNLIKELY(waited == NONE)) {
    finish_free(front);
    return;
  }
  uint32_t size = peek(heap, (uint64_t)waited - TAG) & ~(uint32_t)FLAGS;
  if (LIKELY(size > LARGEST_SLOT && size <= LARGEST_EXACT)) {
    finish_in_cache(front, heap, waited, size / GRANULE, size - TAG);
  } else {
    finish_uncommon(heap, waited);
  }
}

ALWAYS_INLINE void front_free(void *block) {
  Front *front = front_mine;
  Heap *heap = front_enter(front);
  if (UNLIKELY(!heap) || UNLIKELY(!is_live(heap, offset_in(heap, block)))) {
    front_leave(front);
    if (block) calls_free(block);
    return;
  }
  heapsmith_block offset = offset_in(heap, block);
  uint64_t class = slot_class(heap, offset);
  clear_live(heap, offset);
  if (class != 0) {
    finish_in_cache(front, heap, offset, class, class * GRANULE);
  } else {
    free_tagged(front, heap, (Offset)offset);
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
