// The rules that hold for every algorithm: odd sizes, alignment, moving a block. Twin: Twin.java.

#include "algorithm.h"

heapsmith_status heapsmith_shared_attach(Heap *heap, const Algorithm *algorithm, void *memory,
                                         size_t size) {
  if (size < algorithm->smallest_region) return HEAPSMITH_TOO_SMALL;
  if (size > HEAPSMITH_MAX_REGION) return HEAPSMITH_TOO_LARGE;
  if (!memory || (uintptr_t)memory % algorithm->region_alignment) return HEAPSMITH_MISALIGNED;
  *heap = (Heap){.base = memory, .calls = algorithm, .size = size};
  algorithm->lay_out(heap);
  heap->span = heap->end - heap->first;
  return HEAPSMITH_OK;
}

static heapsmith_block refuse(Heap *heap) {
  heap->failed++;
  return NONE;
}

static bool can_align(const Heap *heap, size_t alignment) {
  return alignment - 1 < HEAPSMITH_MAX_ALIGNMENT &&
         ((alignment | (uintptr_t)heap->base) & (alignment - 1)) == 0;
}

ALWAYS_INLINE heapsmith_block allocate(Heap *heap, size_t size, uint32_t alignment) {
  if (size > heap->size) return refuse(heap);
  Offset block = heap->calls->take(heap, max((uint32_t)size, 1), alignment);
  return block != NONE && holds(heap, block, size) ? block : refuse(heap);
}

ALWAYS_INLINE heapsmith_block reallocate(Heap *heap, heapsmith_block block, size_t size,
                                         uint32_t alignment) {
  if (block == NONE) return allocate(heap, size, alignment);
  uint32_t old_size = (uint32_t)heapsmith_usable_size(heap, block);
  if (old_size == 0) return NONE;
  if (size == 0) {
    heap->calls->free(heap, block);
    return NONE;
  }
  if (size > heap->size) return refuse(heap);
  bool may_stay = (block & (alignment - 1)) == 0 && holds(heap, block, size);
  if (may_stay && heap->calls->resize(heap, (Offset)block, (uint32_t)size)) return block;

  heapsmith_block moved = allocate(heap, size, alignment);
  if (moved == NONE) return NONE;
  copy(heap, (Offset)moved, (Offset)block, min(old_size, (uint32_t)size));
  heap->calls->free(heap, block);
  return moved;
}

heapsmith_block heapsmith_shared_allocate(Heap *heap, size_t size) {
  return allocate(heap, size, 1);
}

heapsmith_block heapsmith_shared_reallocate(Heap *heap, heapsmith_block block, size_t size) {
  return reallocate(heap, block, size, 1);
}

bool heapsmith_shared_free(Heap *heap, heapsmith_block block) {
  return block == NONE || (block < heap->size && heap->calls->release(heap, (Offset)block));
}

heapsmith_block heapsmith_allocate_aligned(Heap *heap, size_t size, size_t alignment) {
  return can_align(heap, alignment) ? allocate(heap, size, (uint32_t)alignment) : refuse(heap);
}

heapsmith_block heapsmith_reallocate_aligned(Heap *heap, heapsmith_block block, size_t size,
                                             size_t alignment) {
  if (!can_align(heap, alignment)) return refuse(heap);
  return reallocate(heap, block, size, (uint32_t)alignment);
}

heapsmith_block heapsmith_allocate_zeroed(Heap *heap, size_t count, size_t size) {
  size_t total = 0;
  if (__builtin_mul_overflow(count, size, &total)) return refuse(heap);
  heapsmith_block block = heap->calls->allocate(heap, total);
  if (block != NONE) clear(heap, (Offset)block, (uint32_t)total);
  return block;
}

size_t heapsmith_usable_size(const Heap *heap, heapsmith_block block) {
  if (block >= heap->size) return 0;
  uint32_t size = heap->calls->usable_size(heap, (Offset)block);
  return holds(heap, block, size) ? size : 0;
}
