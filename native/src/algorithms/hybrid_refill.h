// How `hybrid` fills an empty cache. Twin: HybridRefill.java.

#ifndef HEAPSMITH_HYBRID_REFILL_H
#define HEAPSMITH_HYBRID_REFILL_H

#include "hybrid_sweep.h"

// A batch of tagged blocks adds this share to what its class has had lately, and so a size that is
// seldom asked for gets one block at a time. The malloc counts on no write going further than the
// largest batch past a block that it is given.
enum { BATCH_SHARE = 4, LARGEST_BATCH = 4096 };

// Makes a row of new blocks the class's cache, the lowest first.
ALWAYS_INLINE void fill_cache(Heap *heap, uint32_t class, Offset row, uint32_t count) {
  uint32_t size = class * GRANULE;
  Offset last = row + (count - 1) * size;
#pragma GCC unroll 4
  for (Offset block = row; block != last; block += size) poke(heap, block, block + size);
  poke(heap, last, NONE);
  poke(heap, cache_of(class), row);
}

// Takes all the spare slots of one page.
static inline bool refill_from_open_page(Heap *heap, uint32_t class) {
  Offset node = peek(heap, open_pages(class));
  if (node == NONE) return false;
  Offset page = node - TRAILER;
  list_remove(heap, open_pages(class), node);
  poke(heap, cache_of(class), page + load(heap, page + SPARE) % ONE_SPARE);
  store(heap, page + SPARE, 0);
  return true;
}

static inline uint32_t gap_to_page(const Heap *heap, Offset room) {
  return ((Offset)heap->first - room) % PAGE;
}

// The hole that a page left is just a page long, so a search that allows for a gap would miss it.
static inline Offset find_page_hole(const Heap *heap) {
  Offset room = find_good_fit(heap, PAGE);
  bool fits =
      is_under_ceiling(heap, room, PAGE) && gap_to_page(heap, room) + PAGE <= size_of(heap, room);
  return fits ? room : NONE;
}

// find_room() may sweep, and so leave such a hole.
static inline Offset find_room_for_page(Heap *heap) {
  Offset hole = find_page_hole(heap);
  if (hole != NONE) return hole;
  Offset room = find_room(heap, padded(PAGE, PAGE));
  hole = find_page_hole(heap);
  return hole != NONE ? hole : room;
}

static inline void refill_from_new_page(Heap *heap, uint32_t class) {
  Offset room = find_room_for_page(heap);
  if (room == NONE) return;
  Offset page = carve(heap, room, gap_to_page(heap, room), PAGE);
  if (!holds(heap, page, PAGE - TAG)) return;
  touch_up_to(heap, page + PAGE);
  extend_map(heap, page + TRAILER);
  set_slot_class(heap, page, class);
  poke(heap, page + SPARE, 0);
  fill_cache(heap, class, page, slots_per_page(class));
}

// The hole is chosen for one block, so small holes are still the first to be filled.
static inline void refill_from_batch(Heap *heap, uint32_t class) {
  uint32_t size = class * GRANULE;
  Offset room = find_room(heap, size);
  if (room == NONE) return;
  uint8_t *carved = heap->base + CARVED + class;
  uint32_t count = min(1U + *carved / BATCH_SHARE, min(size_of(heap, room), LARGEST_BATCH) / size);
  if (count == 0 || !holds(heap, room, count * size - TAG)) return;
  *carved = (uint8_t)min(*carved + count, UINT8_MAX);

  Offset end = carve(heap, room, 0, count * size) + count * size;
  touch_up_to(heap, end);
  extend_map(heap, end - size);
  for (Offset block = room; block != end; block += size) set_tag(heap, block, size);
  fill_cache(heap, class, room, count);
}

// For a slot class or an exact class. The cache stays empty if there is no room.
static inline void refill(Heap *heap, uint32_t class) {
  reset_floor(heap);
  if (class > SLOT_CLASSES) {
    refill_from_batch(heap, class);
  } else if (!refill_from_open_page(heap, class)) {
    refill_from_new_page(heap, class);
  }
}

#endif
