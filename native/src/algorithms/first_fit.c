// The lowest free block that fits. Twin: FirstFit.java.

#include "address_tree.h"
#include "tagged_heap.h"

static Offset choose(const Heap *heap, uint32_t size) { return lowest_fit(heap, size); }

DEFINE_SHARED_CALLS(heapsmith_first_fit_calls)

const Algorithm heapsmith_first_fit_calls = {
    .name = "first-fit", .smallest_region = 44, TAGGED_HEAP_CALLS, TAGGED_BLOCK_CALLS};
