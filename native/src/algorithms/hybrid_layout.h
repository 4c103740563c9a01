// Where `hybrid` keeps things. Twin: HybridLayout.java.
//
//   | unused | CLEARED | TOUCHED | HAND | OPEN_PAGES | CACHES | the index | page table | live map |
//   blocks | a page:  | tag | slots of one class ... | next | previous | spare slots |
//
// Blocks are those of `tlsf`. A page is one such block, at a multiple of PAGE from `first`, cut
// into slots that need no tag; the page table has its class, and 0 for all that is not a page.
//
// A class is a size in granules, a tag included if there is one. A slot or tagged block that is
// neither live nor in the index is idle: it waits in its class's cache, or among its page's spare
// slots. Both are lists through the blocks' first words.

#ifndef HEAPSMITH_HYBRID_LAYOUT_H
#define HEAPSMITH_HYBRID_LAYOUT_H

enum {
  // Pages of 1 KiB lose more to their tails; pages of 4 KiB strand more in rarely used classes.
  PAGE = 2048,
  // From 128 bytes up, a tag costs less than a page's tail does.
  SLOT_CLASSES = 7,
  // Each size under 8 KiB has a cache of its own, for 2 KiB of header.
  EXACT_CLASSES = 511,
  // Then one cache for each list of the index, up to 64 KiB. Larger blocks are too dear to idle.
  RANGES = 48,
  // One more, always empty, so that every range has a next.
  CLASSES = EXACT_CLASSES + RANGES + 1,

  TOUCHED = 8,      // the bytes from `first` that have ever been handed out, rounded up to a page
  HAND = 12,        // the class whose cache was emptied last
  OPEN_PAGES = 16,  // for each slot class, a list of the pages that have spare slots
  CACHES = OPEN_PAGES + SLOT_CLASSES * 4,
  INDEX = CACHES + (CLASSES + 1) * 4,
};

#include "live_map.h"
#include "segregated_index.h"

enum {
  LARGEST_SLOT = SLOT_CLASSES * GRANULE,
  LARGEST_EXACT = EXACT_CLASSES * GRANULE - TAG,
  TRAILER = PAGE - GRANULE,  // the page's list node
  SPARE =
      TRAILER + 2 * WORD,  // the first spare slot's place in the page + ONE_SPARE * their number
  ONE_SPARE = 1 << 16,
  // The page table follows the longest index, so that its place is a constant.
  PAGE_TABLE = HEADS + (MAX_ROWS - 1) * COLUMNS * WORD,
};

ALWAYS_INLINE uint64_t cache_of(uint64_t class) { return CACHES + class * WORD; }
static inline Offset open_pages(uint32_t class) { return OPEN_PAGES + (class - 1) * WORD; }
static inline uint32_t slots_per_page(uint32_t class) { return TRAILER / GRANULE / class; }

ALWAYS_INLINE uint32_t range_class(uint32_t size) {
  return EXACT_CLASSES + 1 + list_for(size) - list_for((EXACT_CLASSES + 1) * GRANULE);
}

ALWAYS_INLINE bool is_in_a_range(uint32_t size) {
  return size > EXACT_CLASSES * GRANULE && range_class(size) < CLASSES;
}

static inline Offset page_of(const Heap *heap, Offset slot) {
  return slot - (slot - (Offset)heap->first) % PAGE;
}

ALWAYS_INLINE uint64_t table_entry(const Heap *heap, uint64_t block) {
  return PAGE_TABLE + (block - heap->first) / PAGE;
}

// The class of a slot; 0 for a tagged block. The offset is in [first, size).
ALWAYS_INLINE uint32_t slot_class(const Heap *heap, uint64_t block) {
  return heap->base[table_entry(heap, block)];
}

static inline void set_slot_class(Heap *heap, Offset page, uint32_t class) {
  *bounded(heap, (Offset)table_entry(heap, page), 1) = (uint8_t) class;
}

static inline void lay_out(Heap *heap) {
  lay_out_map_at(heap, PAGE_TABLE + round_up((uint32_t)heap->size / PAGE + 1, WORD));
}

#endif
