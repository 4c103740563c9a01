// The rules that hold for every algorithm: odd sizes, alignment, moving a block. Twin: Twin.java.
//
// Given an algorithm's own table, the compiler turns each call through it into a direct one.

#ifndef HEAPSMITH_RULES_H
#define HEAPSMITH_RULES_H

#include "algorithm.h"

static inline heapsmith_block refuse(Heap *heap) {
  heap->failed++;
  return NONE;
}

ALWAYS_INLINE heapsmith_block allocate_by(const Algorithm *calls, Heap *heap, size_t size,
                                          uint32_t alignment) {
  if (size > heap->size) return refuse(heap);
  Offset block = calls->take(heap, max((uint32_t)size, 1), alignment);
  return block != NONE && holds(heap, block, size) ? block : refuse(heap);
}

ALWAYS_INLINE uint32_t usable_size_by(const Algorithm *calls, const Heap *heap,
                                      heapsmith_block block) {
  if (block >= heap->size) return 0;
  uint32_t size = calls->usable_size(heap, (Offset)block);
  return holds(heap, block, size) ? size : 0;
}

ALWAYS_INLINE heapsmith_block reallocate_by(const Algorithm *calls, Heap *heap,
                                            heapsmith_block block, size_t size,
                                            uint32_t alignment) {
  if (block == NONE) return allocate_by(calls, heap, size, alignment);
  uint32_t old_size = usable_size_by(calls, heap, block);
  if (old_size == 0) return NONE;
  if (size == 0) {
    calls->free(heap, block);
    return NONE;
  }
  if (size > heap->size) return refuse(heap);
  bool may_stay = (block & (alignment - 1)) == 0 && holds(heap, block, size);
  if (may_stay && calls->resize(heap, (Offset)block, (uint32_t)size)) return block;

  heapsmith_block moved = allocate_by(calls, heap, size, alignment);
  if (moved == NONE) return NONE;
  copy(heap, (Offset)moved, (Offset)block, min(old_size, (uint32_t)size));
  calls->free(heap, block);
  return moved;
}

ALWAYS_INLINE bool free_by(const Algorithm *calls, Heap *heap, heapsmith_block block) {
  return block == NONE || (block < heap->size && calls->release(heap, (Offset)block));
}

// The three hot calls, for the algorithm whose table is `calls`.
#define DEFINE_SHARED_CALLS(calls)                                                                 \
  NEVER_INLINE heapsmith_block shared_allocate(Heap *heap, size_t size) {                          \
    return allocate_by(&(calls), heap, size, 1);                                                   \
  }                                                                                                \
  NEVER_INLINE heapsmith_block shared_reallocate(Heap *heap, heapsmith_block block, size_t size) { \
    return reallocate_by(&(calls), heap, block, size, 1);                                          \
  }                                                                                                \
  __attribute__((unused)) static bool shared_free(Heap *heap, heapsmith_block block) {             \
    return free_by(&(calls), heap, block);                                                         \
  }

#define SHARED_HOT_CALLS \
  .allocate = shared_allocate, .free = shared_free, .reallocate = shared_reallocate

#endif
