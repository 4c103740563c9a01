// Making heaps, and the calls that go straight to the algorithm.

#include "algorithms/algorithm.h"

_Static_assert(sizeof(void *) != 8 || sizeof(Heap) == 96, "callers allocate the handle");

static const Algorithm *const ALGORITHMS[] = {
    [HEAPSMITH_FIRST_FIT] = &heapsmith_first_fit_calls,
    [HEAPSMITH_NEXT_FIT] = &heapsmith_next_fit_calls,
    [HEAPSMITH_BEST_FIT] = &heapsmith_best_fit_calls,
    [HEAPSMITH_WORST_FIT] = &heapsmith_worst_fit_calls,
    [HEAPSMITH_COMPACT] = &heapsmith_compact_calls,
    [HEAPSMITH_MCKUSICK_KARELS] = &heapsmith_mckusick_karels_calls,
    [HEAPSMITH_TLSF] = &heapsmith_tlsf_calls,
    [HEAPSMITH_HYBRID] = &heapsmith_hybrid_calls,
    [HEAPSMITH_SLAB] = &heapsmith_slab_calls,
};

static bool is_known(heapsmith_algorithm algorithm) {
  return (size_t)algorithm < sizeof ALGORITHMS / sizeof(const Algorithm *);
}

const char *heapsmith_algorithm_name(heapsmith_algorithm algorithm) {
  return is_known(algorithm) ? ALGORITHMS[algorithm]->name : NULL;
}

size_t heapsmith_smallest_region(heapsmith_algorithm algorithm) {
  return is_known(algorithm) ? ALGORITHMS[algorithm]->smallest_region : 0;
}

const char *heapsmith_status_text(heapsmith_status status) {
  switch (status) {
    case HEAPSMITH_OK:
      return "no error";
    case HEAPSMITH_UNKNOWN_ALGORITHM:
      return "there is no such algorithm";
    case HEAPSMITH_TOO_SMALL:
      return "the region is smaller than heapsmith_smallest_region()";
    case HEAPSMITH_TOO_LARGE:
      return "the region is larger than 2 GiB - 4 KiB";
    case HEAPSMITH_MISALIGNED:
      return "the region's address is NULL or not a multiple of 16";
    case HEAPSMITH_NO_PAGES:
      return "the system refused to map the pages";
    case HEAPSMITH_DAMAGED:
      return "the region does not hold a sound heap of this algorithm";
  }
  return "unknown status";
}

static heapsmith_status attach(Heap *heap, heapsmith_algorithm algorithm, void *memory,
                               size_t size) {
  if (!is_known(algorithm)) return HEAPSMITH_UNKNOWN_ALGORITHM;
  return heapsmith_shared_attach(heap, ALGORITHMS[algorithm], memory, size);
}

heapsmith_status heapsmith_create(Heap *heap, heapsmith_algorithm algorithm, void *memory,
                                  size_t size) {
  heapsmith_status status = attach(heap, algorithm, memory, size);
  if (status == HEAPSMITH_OK) heap->calls->format(heap);
  return status;
}

heapsmith_status heapsmith_open(Heap *heap, heapsmith_algorithm algorithm, void *memory,
                                size_t size) {
  heapsmith_status status = attach(heap, algorithm, memory, size);
  if (status != HEAPSMITH_OK) return status;
  heapsmith_stats stats;
  if (heapsmith_check(heap) || !heapsmith_get_stats(heap, &stats)) return HEAPSMITH_DAMAGED;
  count_taken(heap, stats.used);
  return HEAPSMITH_OK;
}

heapsmith_status heapsmith_map(Heap *heap, heapsmith_algorithm algorithm, size_t size) {
  // With no memory, only a size and algorithm that are acceptable get as far as the address.
  heapsmith_status status = attach(heap, algorithm, NULL, size);
  if (status != HEAPSMITH_MISALIGNED) return status;
  void *pages = heapsmith_pages_map(size);
  if (!pages) return HEAPSMITH_NO_PAGES;
  status = heapsmith_create(heap, algorithm, pages, size);
  heap->owns_pages = true;
  return status;
}

void heapsmith_close(Heap *heap) {
  if (heap->owns_pages) heapsmith_pages_unmap(heap->base, heap->size);
  *heap = (Heap){0};
}

heapsmith_block heapsmith_allocate(Heap *heap, size_t size) {
  return heap->calls->allocate(heap, size);
}

heapsmith_block heapsmith_reallocate(Heap *heap, heapsmith_block block, size_t size) {
  return heap->calls->reallocate(heap, block, size);
}

bool heapsmith_free(Heap *heap, heapsmith_block block) { return heap->calls->free(heap, block); }

size_t heapsmith_allocate_batch(Heap *heap, const uint64_t *sizes, heapsmith_block *blocks,
                                size_t count) {
  size_t met = 0;
  for (size_t i = 0; i < count; i++) {
    blocks[i] = heap->calls->allocate(heap, sizes[i]);
    met += blocks[i] != NONE;
  }
  return met;
}

size_t heapsmith_free_batch(Heap *heap, const heapsmith_block *blocks, size_t count) {
  size_t freed = 0;
  while (freed < count && heap->calls->free(heap, blocks[freed])) freed++;
  return freed;
}

bool heapsmith_is_live(const Heap *heap, heapsmith_block block) {
  return heapsmith_usable_size(heap, block) != 0;
}

void *heapsmith_pointer(const Heap *heap, heapsmith_block block) {
  return block != NONE ? heap->base + block : NULL;
}

heapsmith_block heapsmith_block_at(const Heap *heap, const void *pointer) {
  // The region's own address is a foreign pointer, and must not turn into "no block".
  if (pointer == heap->base) return UINT64_MAX;
  return pointer ? (uintptr_t)pointer - (uintptr_t)heap->base : NONE;
}
