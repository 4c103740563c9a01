// `hybrid`'s slow paths: new pages, and giving cached blocks back. Twin: HybridPages.java.

#ifndef HEAPSMITH_HYBRID_PAGES_H
#define HEAPSMITH_HYBRID_PAGES_H

#include "hybrid_layout.h"

// Before the heap touches new memory, it gives back up to this many cached blocks, and one more for
// each granule requested. So caches shrink faster than the heap grows, and a call's work stays
// bounded.
enum { GIVE_BACK_BUDGET = 256 };

// The page table is zeroed only as far as blocks have reached.
ALWAYS_INLINE void touch_up_to(Heap *heap, Offset end) {
  uint32_t touched = peek(heap, TOUCHED);
  uint32_t reach = round_up(end - (Offset)heap->first, PAGE);
  if (LIKELY(reach <= touched)) return;
  clear(heap, PAGE_TABLE + touched / PAGE, (reach - touched) / PAGE);
  poke(heap, TOUCHED, reach);
}

static inline void give_slot_back(Heap *heap, Offset slot, uint32_t class) {
  Offset page = page_of(heap, slot);
  uint32_t spare = load(heap, page + SPARE);
  uint32_t count = spare / ONE_SPARE + 1;
  store(heap, slot, count == 1 ? NONE : page + spare % ONE_SPARE);
  store(heap, page + SPARE, count * ONE_SPARE + (slot - page));
  if (count == 1) list_push(heap, open_pages(class), page + TRAILER);
  if (count == slots_per_page(class)) {
    list_remove(heap, open_pages(class), page + TRAILER);
    set_slot_class(heap, page, 0);
    merge_and_free(heap, page);
  }
}

ALWAYS_INLINE bool is_touched(const Heap *heap, Offset room, uint32_t size) {
  return room != NONE && room - heap->first + size <= peek(heap, TOUCHED);
}

// Returns what is left of the budget.
static inline uint32_t empty_cache(Heap *heap, uint32_t class, uint32_t budget) {
  for (; peek(heap, cache_of(class)) != NONE && budget > 0; budget--) {
    Offset block = peek(heap, cache_of(class));
    poke(heap, cache_of(class), load(heap, block));
    if (class <= SLOT_CLASSES) {
      give_slot_back(heap, block, class);
    } else {
      merge_and_free(heap, block);
    }
  }
  return budget;
}

static void empty_caches(Heap *heap) {
  uint32_t budget = most_blocks(heap);
  for (uint32_t class = CLASSES; class > 0; class --) {
    if (peek(heap, cache_of(class)) != NONE) budget = empty_cache(heap, class, budget);
  }
}

// Empties caches in turn, like a clock's hand, and stops as soon as there is touched room. So each
// class keeps its blocks for a whole turn, and most keep them for good.
NEVER_INLINE Offset make_room(Heap *heap, uint32_t size) {
  uint32_t budget = GIVE_BACK_BUDGET + size / GRANULE;
  uint32_t class = min(peek(heap, HAND), CLASSES);
  for (uint32_t turn = 0; turn < CLASSES && budget > 0; turn++) {
    class = class > 1 ? class - 1 : CLASSES;
    if (peek(heap, cache_of(class)) == NONE) continue;
    budget = empty_cache(heap, class, budget);
    if (is_touched(heap, find_good_fit(heap, size), size)) break;
  }
  poke(heap, HAND, class);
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
