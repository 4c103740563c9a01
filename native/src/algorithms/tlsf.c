// Two-level segregated fit: a block that fits well, in constant time. Twin: Tlsf.java.

#include "segregated_index.h"
#include "tagged_heap.h"

static Offset choose(const Heap *heap, uint32_t size) { return index_find(heap, size); }

DEFINE_SHARED_CALLS(heapsmith_tlsf_calls)

const Algorithm heapsmith_tlsf_calls = {
    .name = "tlsf", .smallest_region = 188, TAGGED_HEAP_CALLS, TAGGED_BLOCK_CALLS};
