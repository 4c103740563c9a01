// The common calls: a block from this thread's own heap's caches, or back into them. One file alone
// may include this, since it brings in the algorithm for the compiler to inline.

#ifndef HEAPSMITH_MALLOC_QUICK_H
#define HEAPSMITH_MALLOC_QUICK_H

#include "algorithms/hybrid.c"  // NOLINT(bugprone-suspicious-include)
#include "calls.h"
#include "fronts.h"
#include "messages.h"

// NULL if the caches have no such block.
ALWAYS_INLINE void *front_allocate(size_t size) {
  Front *front = fronts_mine;
  Heap *heap = front_enter(front);
  void *block = NULL;
  if (LIKELY(heap) && LIKELY(is_cached(heap, size))) {
    block = unsealed(heap->base + take_cached(heap, size));
    if (!block) __builtin_unreachable();
  }
  front_leave(front);
  return block;
}

// False, with nothing done, unless the block is live in this thread's current heap.
ALWAYS_INLINE bool front_free(void *block) {
  Front *front = fronts_mine;
  Heap *heap = front_enter(front);
  heapsmith_block offset = LIKELY(heap) ? (uintptr_t)block - (uintptr_t)heap->base : NONE;
  if (UNLIKELY(offset == NONE) || UNLIKELY(!heapsmith_hybrid_calls.free(heap, offset))) {
    front_leave(front);
    return false;
  }
  if (UNLIKELY(--front->countdown < 0)) {
    calls_leave_with_upkeep(front);
  } else {
    front_leave(front);
  }
  return true;
}

#endif
