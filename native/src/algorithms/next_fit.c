// First fit, starting at the rover and wrapping round. Twin: NextFit.java.
//
// The rover stands just after the last allocation. When a free block swallows it, it moves to that
// block's start, as a pointer into the textbook's list would.

#include "address_tree.h"
#include "tagged_heap.h"

enum { ROVER = ROOT + WORD };

static void lay_out_with_rover(Heap *heap) { lay_out_map_at(heap, ROVER + WORD); }

static void format_with_rover(Heap *heap) {
  format_tags(heap);
  poke(heap, ROVER, NONE);
}

static Offset choose(const Heap *heap, uint32_t size) {
  Offset block = lowest_fit_from(heap, peek(heap, ROVER), size);
  return block != NONE ? block : lowest_fit(heap, size);
}

static void pull_rover_to(Heap *heap, Offset block) {
  if (peek(heap, ROVER) - block < free_size_at(heap, block)) poke(heap, ROVER, block);
}

static Offset take_and_advance(Heap *heap, uint32_t request, uint32_t alignment) {
  Offset block = take(heap, request, alignment);
  if (block != NONE) poke(heap, ROVER, block + block_size_for(request));
  return block;
}

static bool release_and_pull(Heap *heap, Offset block) {
  if (!is_live(heap, block)) return false;
  Offset merged = block - free_size_before(heap, block);
  release(heap, block);
  pull_rover_to(heap, merged);
  return true;
}

static bool resize_and_pull(Heap *heap, Offset block, uint32_t request) {
  if (!resize(heap, block, request)) return false;
  pull_rover_to(heap, block + block_size_for(request));
  return true;
}

static Fault check_with_rover(const Heap *heap) {
  Offset rover = peek(heap, ROVER);
  return rover > heap->end || rover % GRANULE != 0 ? "the rover is off the heap" : check(heap);
}

DEFINE_SHARED_CALLS(heapsmith_next_fit_calls)

const Algorithm heapsmith_next_fit_calls = {
    .name = "next-fit",
    .smallest_region = 44,
    TAGGED_HEAP_CALLS,
    .lay_out = lay_out_with_rover,
    .format = format_with_rover,
    .take = take_and_advance,
    .release = release_and_pull,
    .resize = resize_and_pull,
    .check = check_with_rover,
};
