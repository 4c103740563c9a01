// One algorithm, named by ALGORITHM, behind the five plug-in functions. The handle lives at the
// start of the memory given, so a plug-in takes nothing from anywhere else.

// Including the source lets the compiler put the quick path right in the exported functions.
#include ALGORITHM_SOURCE  // NOLINT(bugprone-suspicious-include)

HEAPSMITH_API void *allocator_create(void *memory, size_t size);
HEAPSMITH_API void *allocator_alloc(void *allocator, size_t size);
HEAPSMITH_API void *allocator_realloc(void *allocator, void *block, size_t size);
HEAPSMITH_API void allocator_free(void *allocator, void *block);
HEAPSMITH_API void allocator_destroy(void *allocator);

#define FLATTEN __attribute__((flatten))

_Static_assert(sizeof(Heap) % GRANULE == 0, "the region after the handle must stay aligned");

static void *pointer_to(const Heap *heap, heapsmith_block block) {
  return block != NONE ? heap->base + block : NULL;
}

// NULL becomes an offset far outside the region.
static heapsmith_block block_at(const Heap *heap, const void *pointer) {
  return (uintptr_t)pointer - (uintptr_t)heap->base;
}

void *allocator_create(void *memory, size_t size) {
  size_t lead = -(uintptr_t)memory % GRANULE;
  if (!memory || size < lead + sizeof(Heap)) return NULL;
  Heap *heap = (Heap *)((uint8_t *)memory + lead);
  size_t region = size - lead - sizeof(Heap);
  if (region > HEAPSMITH_MAX_REGION) region = HEAPSMITH_MAX_REGION;
  if (heapsmith_shared_attach(heap, &ALGORITHM, heap + 1, region) != HEAPSMITH_OK) return NULL;
  ALGORITHM.format(heap);
  return heap;
}

// Adding the base after a call needs a stack frame, so these keep that out of the quick paths.
NEVER_INLINE void *allocate_pointer(Heap *heap, size_t size) {
  return pointer_to(heap, allocate_by(&ALGORITHM, heap, size, 1));
}

NEVER_INLINE void *reallocate_pointer(Heap *heap, void *block, size_t size) {
  if (!block) return allocator_alloc(heap, size);
  heapsmith_block old = block_at(heap, block);
  return old != NONE ? pointer_to(heap, shared_reallocate(heap, old, size)) : NULL;
}

void *allocator_alloc(void *allocator, size_t size) {
  Heap *heap = allocator;
#ifdef HAS_QUICK_PATH
  if (is_cached(heap, size)) return heap->base + take_cached(heap, size);
  Offset block = take_coarse(heap, size, 0);
  if (block != NONE) return heap->base + block;
#endif
  return allocate_pointer(heap, size);
}

void *allocator_realloc(void *allocator, void *block, size_t size) {
  Heap *heap = allocator;
#ifdef HAS_QUICK_PATH
  Offset moved = move_slot(heap, block_at(heap, block), size);
  if (moved != NONE) return heap->base + moved;
#endif
  return reallocate_pointer(heap, block, size);
}

FLATTEN void allocator_free(void *allocator, void *block) {
  ALGORITHM.free(allocator, block_at(allocator, block));
}

void allocator_destroy(void *allocator) { (void)allocator; }
