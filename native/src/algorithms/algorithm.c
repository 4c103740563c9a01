// The calls that are too rare to compile once for each algorithm. Twin: Twin.java.

#include "rules.h"

heapsmith_status heapsmith_shared_attach(Heap *heap, const Algorithm *algorithm, void *memory,
                                         size_t size) {
  if (size < algorithm->smallest_region) return HEAPSMITH_TOO_SMALL;
  if (size > HEAPSMITH_MAX_REGION) return HEAPSMITH_TOO_LARGE;
  if (!memory || (uintptr_t)memory % algorithm->region_alignment) return HEAPSMITH_MISALIGNED;
  *heap = (Heap){.base = memory, .calls = algorithm, .size = size};
  algorithm->lay_out(heap);
  heap->span = heap->end - heap->first;
  heap->granules = heap->span / GRANULE;
  return HEAPSMITH_OK;
}

static bool can_align(const Heap *heap, size_t alignment) {
  return alignment - 1 < HEAPSMITH_MAX_ALIGNMENT &&
         ((alignment | (uintptr_t)heap->base) & (alignment - 1)) == 0;
}

heapsmith_block heapsmith_allocate_aligned(Heap *heap, size_t size, size_t alignment) {
  return can_align(heap, alignment) ? allocate_by(heap->calls, heap, size, (uint32_t)alignment)
                                    : refuse(heap);
}

heapsmith_block heapsmith_reallocate_aligned(Heap *heap, heapsmith_block block, size_t size,
                                             size_t alignment) {
  if (!can_align(heap, alignment)) return refuse(heap);
  return reallocate_by(heap->calls, heap, block, size, (uint32_t)alignment);
}

heapsmith_block heapsmith_allocate_zeroed(Heap *heap, size_t count, size_t size) {
  size_t total = 0;
  if (__builtin_mul_overflow(count, size, &total)) return refuse(heap);
  heapsmith_block block = heap->calls->allocate(heap, total);
  if (block != NONE) clear(heap, (Offset)block, (uint32_t)total);
  return block;
}

size_t heapsmith_usable_size(const Heap *heap, heapsmith_block block) {
  return usable_size_by(heap->calls, heap, block);
}
