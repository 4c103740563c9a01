// The largest free block; the lowest on a tie. Twin: WorstFit.java.

#include "address_tree.h"
#include "tagged_heap.h"

static Offset choose(const Heap *heap, uint32_t size) { return largest_fit(heap, size); }

DEFINE_SHARED_CALLS(heapsmith_worst_fit_calls)

const Algorithm heapsmith_worst_fit_calls = {
    .name = "worst-fit", .smallest_region = 44, TAGGED_HEAP_CALLS, TAGGED_BLOCK_CALLS};
