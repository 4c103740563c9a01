// The smallest free block that fits; the lowest on a tie. Twin: BestFit.java.

#include "size_tree.h"
#include "tagged_heap.h"

static Offset choose(const Heap *heap, uint32_t size) { return smallest_fit(heap, size); }

DEFINE_SHARED_CALLS(heapsmith_best_fit_calls)

const Algorithm heapsmith_best_fit_calls = {
    .name = "best-fit", .smallest_region = 44, TAGGED_HEAP_CALLS, TAGGED_BLOCK_CALLS};
