// A whole heap of tagged blocks, for an index and a rule that picks from it. Twin: TaggedHeap.java.
//
//   | unused | CLEARED | the index | live map | blocks ... |

#ifndef HEAPSMITH_TAGGED_HEAP_H
#define HEAPSMITH_TAGGED_HEAP_H

#include "live_map.h"
#include "rules.h"

// The including file's rule: a free block of at least `size` bytes, or NONE.
static Offset choose(const Heap *heap, uint32_t size);

static inline void lay_out(Heap *heap) { lay_out_map_at(heap, index_end(heap)); }

static inline Offset take(Heap *heap, uint32_t request, uint32_t alignment) {
  uint32_t size = block_size_for(request);
  Offset room = choose(heap, padded(size, alignment));
  if (room == NONE) return NONE;
  Offset block = carve(heap, room, round_up(room, alignment) - room, size);
  mark_live(heap, block);
  count_taken(heap, size - TAG);
  return block;
}

static inline bool release(Heap *heap, Offset block) {
  if (!is_live(heap, block)) return false;
  clear_live(heap, block);
  count_released(heap, size_of(heap, block) - TAG);
  merge_and_free(heap, block);
  return true;
}

static inline bool resize(Heap *heap, Offset block, uint32_t request) {
  uint32_t old_size = size_of(heap, block);
  if (!resize_in_place(heap, block, block_size_for(request))) return false;
  count_released(heap, old_size);
  count_taken(heap, block_size_for(request));
  return true;
}

static inline uint32_t usable_size(const Heap *heap, Offset block) {
  return is_live(heap, block) ? size_of(heap, block) - TAG : 0;
}

static inline bool walk(const Heap *heap, Visitor visitor) {
  for (Offset block = (Offset)heap->first; block != heap->end; block += size_of(heap, block)) {
    if (!is_plausible(heap, block)) return false;
    report(visitor, block, size_of(heap, block) - TAG, !is_free(heap, block));
  }
  return true;
}

static inline Fault check(const Heap *heap) {
  if (!is_map_length_plausible(heap)) return "the live map's length is wrong";
  Fault fault = check_tags(heap);
  if (fault) return fault;
  uint32_t live_blocks = 0;
  for (Offset block = (Offset)heap->first; block != heap->end; block += size_of(heap, block)) {
    if (is_free(heap, block) == is_live(heap, block)) return "a tag disagrees with the live map";
    live_blocks += is_live(heap, block);
  }
  return check_map(heap, live_blocks);
}

#define TAGGED_HEAP_CALLS \
  .region_alignment = GRANULE, .usable_size = usable_size, .walk = walk, SHARED_HOT_CALLS

// For a rule that keeps no state of its own.
#define TAGGED_BLOCK_CALLS                                                                       \
  .lay_out = lay_out, .format = format_tags, .take = take, .release = release, .resize = resize, \
  .check = check

#endif
