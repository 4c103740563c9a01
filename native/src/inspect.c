// The calls that rest on the block walk.

#include "algorithms/algorithm.h"

bool heapsmith_walk(const Heap *heap, heapsmith_visitor visit, void *context) {
  return heap->calls->walk(heap, (Visitor){visit, context});
}

const char *heapsmith_check(const Heap *heap) { return heap->calls->check(heap); }

typedef struct {
  heapsmith_block_info *blocks;
  size_t capacity, count;
} Listing;

static void list_block(void *context, heapsmith_block_info block) {
  Listing *listing = context;
  if (listing->count < listing->capacity) listing->blocks[listing->count] = block;
  listing->count++;
}

int64_t heapsmith_list(const Heap *heap, heapsmith_block_info *blocks, size_t capacity) {
  Listing listing = {blocks, capacity, 0};
  return heapsmith_walk(heap, list_block, &listing) ? (int64_t)listing.count : -1;
}

static void count_block(void *context, heapsmith_block_info block) {
  heapsmith_stats *stats = context;
  stats->bookkeeping -= block.size;
  if (block.used) {
    stats->used += block.size;
    stats->used_blocks++;
  } else {
    stats->free += block.size;
    stats->free_blocks++;
    if (block.size > stats->largest_free) stats->largest_free = block.size;
  }
}

bool heapsmith_get_stats(const Heap *heap, heapsmith_stats *stats) {
  *stats = (heapsmith_stats){.capacity = heap->size,
                             .bookkeeping = heap->size,
                             .peak = (uint64_t)heap->peak,
                             .failed = (uint64_t)heap->failed};
  return heapsmith_walk(heap, count_block, stats);
}

// A free block keeps its links and sizes within a granule of its ends.
static void release_pages_in(void *base, heapsmith_block_info block) {
  if (block.used || block.size <= 2 * GRANULE) return;
  heapsmith_pages_release((uint8_t *)base + block.offset + GRANULE, block.size - 2 * GRANULE);
}

void heapsmith_trim(Heap *heap) {
  if (heap->calls->empty_caches) heap->calls->empty_caches(heap);
  if (heap->owns_pages) heapsmith_walk(heap, release_pages_in, heap->base);
}
