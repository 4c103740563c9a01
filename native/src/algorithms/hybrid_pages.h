// `hybrid`'s slow paths: new pages, and giving cached blocks back. Twin: HybridPages.java.

#ifndef HEAPSMITH_HYBRID_PAGES_H
#define HEAPSMITH_HYBRID_PAGES_H

#include "hybrid_layout.h"

// Before the heap touches new memory, it gives back cached bytes: up to this many, and this many
// times the request. At four times, git's utilisation falls. With no bound, one large request
// empties caches that are about to be needed, and a small call's work has no bound either.
enum { GIVE_BACK_BYTES = 4096, GIVE_BACK_TIMES = 8 };

// The page table is zeroed only as far as blocks have reached.
ALWAYS_INLINE void touch_up_to(Heap *heap, Offset end) {
  uint32_t touched = peek(heap, TOUCHED);
  uint32_t reach = round_up(end - (Offset)heap->first, PAGE);
  if (LIKELY(reach <= touched)) return;
  clear(heap, PAGE_TABLE + touched / PAGE, (reach - touched) / PAGE);
  poke(heap, TOUCHED, reach);
}

// Returns whether that emptied its page, which is then free.
static inline bool give_slot_back(Heap *heap, Offset slot, uint32_t class) {
  Offset page = page_of(heap, slot);
  uint32_t spare = load(heap, page + SPARE);
  uint32_t count = spare / ONE_SPARE + 1;
  store(heap, slot, count == 1 ? NONE : page + spare % ONE_SPARE);
  store(heap, page + SPARE, count * ONE_SPARE + (slot - page));
  if (count == 1) list_push(heap, open_pages(class), page + TRAILER);
  if (count != slots_per_page(class)) return false;
  list_remove(heap, open_pages(class), page + TRAILER);
  set_slot_class(heap, page, 0);
  merge_and_free(heap, page);
  return true;
}

// Takes one block out of a cache. Returns whether the index gained by it.
ALWAYS_INLINE bool give_back(Heap *heap, uint32_t class) {
  Offset block = peek(heap, cache_of(class));
  poke(heap, cache_of(class), load(heap, block));
  if (class <= SLOT_CLASSES) return give_slot_back(heap, block, class);
  merge_and_free(heap, block);
  return true;
}

static void empty_caches(Heap *heap) {
  uint32_t budget = most_blocks(heap);
  for (uint32_t class = CLASSES; class > 0; class --) {
    for (; peek(heap, cache_of(class)) != NONE && budget > 0; budget--) give_back(heap, class);
  }
}

ALWAYS_INLINE bool is_touched(const Heap *heap, Offset room, uint32_t size) {
  return room != NONE && room - heap->first + size <= peek(heap, TOUCHED);
}

// The size of a cache's first block; never 0, whatever damage has done.
ALWAYS_INLINE uint32_t cached_size(const Heap *heap, uint32_t class) {
  return class <= EXACT_CLASSES ? class * GRANULE
                                : max(size_of(heap, peek(heap, cache_of(class))), GRANULE);
}

// Returns what is left of the budget, or 0 as soon as there is touched room.
static inline int64_t give_back_for(Heap *heap, uint32_t size, uint32_t class, int64_t budget) {
  while (peek(heap, cache_of(class)) != NONE && budget > 0) {
    budget -= cached_size(heap, class);
    if (give_back(heap, class) && is_touched(heap, find_good_fit(heap, size), size)) return 0;
  }
  return budget;
}

// Goes round the caches of tagged blocks like a clock's hand, so that each class keeps its blocks
// for a whole turn. Slots come last: it takes a page's worth of them to free anything.
NEVER_INLINE Offset make_room(Heap *heap, uint32_t size) {
  int64_t budget = GIVE_BACK_BYTES + (int64_t)size * GIVE_BACK_TIMES;
  uint32_t class = min(peek(heap, HAND), CLASSES);
  for (uint32_t turn = SLOT_CLASSES; turn < CLASSES && budget > 0; turn++) {
    class = class > SLOT_CLASSES + 1 ? class - 1 : CLASSES;
    if (peek(heap, cache_of(class)) != NONE) budget = give_back_for(heap, size, class, budget);
  }
  poke(heap, HAND, class);
  for (class = SLOT_CLASSES; class > 0; class --) budget = give_back_for(heap, size, class, budget);
  return find_good_fit(heap, size);
}

// Caches cost nothing while the heap has touched memory to spare, so they are left until then.
ALWAYS_INLINE Offset find_room(Heap *heap, uint32_t size) {
  Offset room = find_good_fit(heap, size);
  return LIKELY(is_touched(heap, room, size)) ? room : make_room(heap, size);
}

static inline uint32_t gap_to_page(const Heap *heap, Offset room) {
  return ((Offset)heap->first - room) % PAGE;
}

// The hole that a page left is just a page long, so try that size before one that allows for a gap.
static inline Offset find_room_for_page(Heap *heap) {
  Offset room = find_room(heap, PAGE);
  if (room == NONE || gap_to_page(heap, room) + PAGE <= size_of(heap, room)) return room;
  return find_room(heap, padded(PAGE, PAGE));
}

// Fills the class's empty cache with the slots of a new page.
static inline bool refill_from_new_page(Heap *heap, uint32_t class) {
  Offset room = find_room_for_page(heap);
  if (room == NONE) return false;
  Offset page = carve(heap, room, gap_to_page(heap, room), PAGE);
  if (!holds(heap, page, PAGE - TAG)) return false;
  touch_up_to(heap, page + PAGE);
  extend_map(heap, page + TRAILER);
  set_slot_class(heap, page, class);
  poke(heap, page + SPARE, 0);
  uint32_t size = class * GRANULE;
  Offset last = page + (slots_per_page(class) - 1) * size;
  for (Offset slot = page; slot != last; slot += size) poke(heap, slot, slot + size);
  poke(heap, last, NONE);
  poke(heap, cache_of(class), page);
  return true;
}

// Fills the class's empty cache with all the spare slots of one page.
static inline bool refill_from_open_page(Heap *heap, uint32_t class) {
  Offset node = peek(heap, open_pages(class));
  if (node == NONE) return false;
  Offset page = node - TRAILER;
  list_remove(heap, open_pages(class), node);
  poke(heap, cache_of(class), page + load(heap, page + SPARE) % ONE_SPARE);
  store(heap, page + SPARE, 0);
  return true;
}

#endif
