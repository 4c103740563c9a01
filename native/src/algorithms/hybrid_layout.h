// Where `hybrid` keeps things. Twin: HybridLayout.java.
//
//   | unused | CLEARED | TOUCHED | HAND | OPEN_PAGES | CACHES | the index | page table | live map |
//   blocks | a page:  | tag | slots of one class ... | next | previous | spare slots |
//
// Blocks are those of `tlsf`. A page is one such block, at a multiple of PAGE from `first`, cut
// into slots that need no tag; the page table has its class, and 0 for all that is not a page.
//
// A class is a size that is cached: at first each number of granules, a tag included if there is
// one, and then coarser steps. A slot or tagged block that is
// neither live nor in the index is idle: it waits in its class's cache, or among its page's spare
// slots. Both are lists through the blocks' first words.

#ifndef HEAPSMITH_HYBRID_LAYOUT_H
#define HEAPSMITH_HYBRID_LAYOUT_H

enum {
  // Pages of 1 KiB lose more to their tails; pages of 4 KiB strand more in rarely used classes.
  PAGE = 2048,
  // From 128 bytes up, a tag costs less than a page's tail does.
  SLOT_CLASSES = 7,
  // Each size is a class up to that of a 1 KiB request. Beyond it a size is seldom asked for twice,
  // so exact caches would fill with blocks that nobody wants.
  EXACT_CLASSES = 65,
  // Then 16 steps to a doubling. Eight are a little quicker, and cost git two points of
  // utilisation.
  STEP_BITS = 4,
  // Up to a 64 KiB request. Larger blocks are too dear to idle.
  DOUBLINGS = 6,
  CLASSES = EXACT_CLASSES + (DOUBLINGS << STEP_BITS),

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
  LARGEST_CLASS = ((EXACT_CLASSES - 1) << DOUBLINGS) * GRANULE + GRANULE,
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

ALWAYS_INLINE bool is_coarse(uint32_t size) {
  return size > EXACT_CLASSES * GRANULE && size <= LARGEST_CLASS;
}

// A coarse class is a whole number of steps and a granule, so that a round request's tag fits.
ALWAYS_INLINE uint32_t step_bits(uint32_t size) {
  return highest_bit(size - GRANULE - 1) - STEP_BITS;
}

ALWAYS_INLINE uint32_t steps_in(uint32_t size) {
  return ((size - GRANULE - 1) >> step_bits(size)) + 1;
}

ALWAYS_INLINE uint32_t round_to_class(uint32_t size) {
  return (steps_in(size) << step_bits(size)) + GRANULE;
}

ALWAYS_INLINE uint32_t rank_of(uint32_t size) {
  return (step_bits(size) << STEP_BITS) + steps_in(size);
}

// The smallest class that holds the size.
ALWAYS_INLINE uint32_t coarse_class(uint32_t size) {
  return EXACT_CLASSES + rank_of(size) - rank_of(EXACT_CLASSES * GRANULE);
}

// The class of a tagged block of just this size; 0 if there is none.
ALWAYS_INLINE uint32_t tagged_class(uint32_t size) {
  if (is_coarse(size)) return size == round_to_class(size) ? coarse_class(size) : 0;
  return size > LARGEST_SLOT && size <= EXACT_CLASSES * GRANULE ? size / GRANULE : 0;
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
