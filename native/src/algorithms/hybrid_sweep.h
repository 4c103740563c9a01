// When and how `hybrid` gives cached blocks back to be merged. Twin: HybridSweep.java.
//
// A cache has no limit, but a cached block keeps its neighbours apart and serves one size alone.
// So two marks start a sweep, which empties the caches by a bounded step in each call:
//
//   CEILING  A request would be cut from above this height: the heap is about to grow.
//   FLOOR    A free leaves fewer bytes than this in use: a phase of the program is ending, and
//            the next should find whole free space, not the last one's blocks strewn over it.
//
// A mark moves on once the caches are empty. In a steady churn they never are, so each step that
// leaves some also lifts the ceiling a little, until the caches have the room that they need.

#ifndef HEAPSMITH_HYBRID_SWEEP_H
#define HEAPSMITH_HYBRID_SWEEP_H

#include "hybrid_layout.h"

// The malloc, whose heaps are far larger than most, sets its own.
#ifndef HYBRID_LEAST_FALL
#define HYBRID_LEAST_FALL (64 * 1024)
#endif

enum {
  // The work of one step, in which a slot costs 1 and the rest roughly as they take time.
  // With less, a heap of the smallest slots would grow much faster than it is swept.
  STEP = 96,
  JOIN_COST = 2,
  PAGE_COST = 4,
  MERGE_COST = 16,
  // The ceiling rises by at least this share. A larger one saves sweeps and costs memory.
  RISE_SHARE = 256,
  // Bytes. With none a churn takes four times as long; with 64, real programs age 3 points worse.
  LIFT = 20,
  // The floor lies this share below the bytes in use, and at least this far: a smaller swing is a
  // program's ordinary churn, which the caches are there to serve.
  FALL_SHARE = 4,
  LEAST_FALL = HYBRID_LEAST_FALL,
};

// Neighbours are often freed one after another, so each of these two takes a run of them off the
// cache, and returns the cost.

// Slots of one page become spare ones. If that is all of them, the page is freed.
ALWAYS_INLINE int32_t return_slots(Heap *heap, uint32_t class, int32_t budget) {
  Offset head = peek(heap, cache_of(class));
  Offset page = page_of(heap, head);
  Offset last = head;
  int32_t run = 1;
  for (; run < budget && load(heap, last) - page < PAGE; run++) last = load(heap, last);
  poke(heap, cache_of(class), load(heap, last));

  uint32_t spare = load(heap, page + SPARE);
  uint32_t count = spare / ONE_SPARE + (uint32_t)run;
  store(heap, last, spare == 0 ? NONE : page + spare % ONE_SPARE);
  store(heap, page + SPARE, count * ONE_SPARE + (head - page));
  if (spare == 0) list_push(heap, open_pages(class), page + TRAILER);
  if (LIKELY((count + 1) * class * GRANULE <= TRAILER)) return run + PAGE_COST;

  list_remove(heap, open_pages(class), page + TRAILER);
  set_slot_class(heap, page, 0);
  merge_and_free(heap, page);
  return run + MERGE_COST;
}

// Tagged blocks that touch are joined, and go to the index as one.
ALWAYS_INLINE int32_t return_tagged(Heap *heap, uint32_t class, int32_t budget) {
  Offset start = peek(heap, cache_of(class));
  uint32_t size = size_of(heap, start);
  Offset next = load(heap, start);
  int32_t cost = MERGE_COST;
  for (; cost < budget && next != NONE; next = load(heap, next), cost += JOIN_COST) {
    if (next != start + size && next + size_of(heap, next) != start) break;
    start = min(start, next);
    size += size_of(heap, next);
  }
  poke(heap, cache_of(class), next);
  set_tag(heap, start, size | (tag_of(heap, start) & PREVIOUS_FREE));
  merge_and_free(heap, start);
  return cost;
}

// The largest blocks go first, since they free the most. Returns whether the caches are empty.
NEVER_INLINE bool sweep(Heap *heap, int32_t budget) {
  for (uint32_t swept = CLASSES; swept > 0; swept--) {
    while (UNLIKELY(peek(heap, cache_of(swept)) != NONE)) {
      if (budget <= 0) return false;
      budget -= swept > SLOT_CLASSES ? return_tagged(heap, swept, budget)
                                     : return_slots(heap, swept, budget);
    }
  }
  clear(heap, CARVED, PAGE_TABLE - CARVED);
  return true;
}

// Only a cache that damage has made a ring could use up this budget.
static inline void empty_caches(Heap *heap) { sweep(heap, (int32_t)(heap->size / 2)); }

// ---- The ceiling ----

ALWAYS_INLINE uint32_t height_of(const Heap *heap, Offset room, uint32_t size) {
  return room - (Offset)heap->first + size;
}

ALWAYS_INLINE bool is_under_ceiling(const Heap *heap, Offset room, uint32_t size) {
  return room != NONE && height_of(heap, room, size) <= peek(heap, CEILING);
}

// Memory that is touched already costs nothing, so the ceiling crosses it in long strides.
static inline void raise_ceiling(Heap *heap, uint32_t height) {
  uint32_t touched_above = max(peek(heap, TOUCHED), height) - height;
  poke(heap, CEILING, round_up(height + touched_above / 2 + height / RISE_SHARE, PAGE));
}

static inline void lift_ceiling(Heap *heap) {
  poke(heap, CEILING, min(peek(heap, CEILING), (uint32_t)heap->size) + LIFT);
}

// A free block of at least `size` bytes, or NONE.
ALWAYS_INLINE Offset find_room(Heap *heap, uint32_t size) {
  Offset room = find_good_fit(heap, size);
  if (LIKELY(is_under_ceiling(heap, room, size))) return room;
  bool emptied = sweep(heap, STEP);
  if (!emptied) lift_ceiling(heap);
  room = find_good_fit(heap, size);
  if (emptied && room != NONE && !is_under_ceiling(heap, room, size)) {
    raise_ceiling(heap, height_of(heap, room, size));
  }
  return room;
}

// ---- The floor ----

// A request that the caches could not serve shows that the program still wants memory.
ALWAYS_INLINE void reset_floor(Heap *heap) {
  uint32_t used = bytes_in_use(heap);
  poke(heap, FLOOR, used - min(used, max(used / FALL_SHARE, LEAST_FALL)));
}

ALWAYS_INLINE bool is_under_floor(const Heap *heap) {
  return bytes_in_use(heap) < peek(heap, FLOOR);
}

// Returns true, so that a free can end in a jump to it.
NEVER_INLINE bool sweep_under_floor(Heap *heap) {
  uint32_t used = bytes_in_use(heap);
  if (sweep(heap, STEP)) poke(heap, FLOOR, used - used / FALL_SHARE);
  return true;
}

#endif
