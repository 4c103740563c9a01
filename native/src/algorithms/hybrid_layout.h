// Where `hybrid` keeps things, and its classes of size. Twin: HybridLayout.java.
//
//   a heap:  | unused | CLEARED | the index | TOUCHED ... CARVED | page table | live map | blocks |
//   a page:  | tag | slots of one class ... | next | previous | SPARE |
//
// Blocks are those of `tlsf`. A page is one such block, at a multiple of PAGE from `first`, cut
// into slots that need no tag. The page table has its class, and 0 for all that is not a page.
//
// A slot or tagged block that is neither live nor in the index is idle: it waits in its class's
// cache, or among its page's spare slots. Both are lists through the blocks' first words.

#ifndef HEAPSMITH_HYBRID_LAYOUT_H
#define HEAPSMITH_HYBRID_LAYOUT_H

#include "live_map.h"
#include "segregated_index.h"

// A slot's or an exact block's class is its size in granules. A coarse class is a range of sizes:
// that of one list of the index.
enum {
  // From 128 bytes up, a tag costs less than a page's tail does.
  SLOT_CLASSES = 7,
  // Beyond a 1 KiB request a size is seldom asked for twice, so exact caches would only fill.
  EXACT_CLASSES = 65,
  // Up to the range that holds a 32 KiB request. Larger blocks are too dear to idle.
  CLASSES = EXACT_CLASSES + 5 * COLUMNS + 1,

  LARGEST_SLOT = SLOT_CLASSES * GRANULE,
  LARGEST_EXACT = EXACT_CLASSES * GRANULE,
  LARGEST_COARSE = 34 * 1024 - GRANULE,
};

// The header follows the longest index, so that each place is a constant.
enum {
  // The bytes from `first` that have ever been handed out, rounded up to a page.
  TOUCHED = LONGEST_INDEX_END,
  // The two marks of hybrid_sweep.h.
  CEILING = TOUCHED + WORD,
  FLOOR = CEILING + WORD,
  // For each slot class, a list of the pages that have spare slots.
  OPEN_PAGES = FLOOR + WORD,
  CACHES = OPEN_PAGES + SLOT_CLASSES * WORD,
  // For each exact class, a byte: how many blocks were carved since the caches were last empty.
  CARVED = CACHES + (CLASSES + 1) * WORD,
  PAGE_TABLE = CARVED + (EXACT_CLASSES / WORD + 1) * WORD,
};

enum {
  // Pages of 1 KiB lose more to their tails; pages of 4 KiB strand more in rarely used classes.
  PAGE = 2048,
  // The page's node in the list of open pages.
  TRAILER = PAGE - GRANULE,
  // The first spare slot's place in the page + ONE_SPARE * their number.
  SPARE = TRAILER + 2 * WORD,
  ONE_SPARE = 1 << 16,
};

ALWAYS_INLINE uint64_t cache_of(uint64_t class) { return CACHES + class * WORD; }
static inline Offset open_pages(uint32_t class) { return OPEN_PAGES + (class - 1) * WORD; }
static inline uint32_t slots_per_page(uint32_t class) { return TRAILER / GRANULE / max(class, 1); }

ALWAYS_INLINE uint64_t tag_for(uint64_t request) { return request > LARGEST_SLOT ? TAG : 0; }

// The slot class or exact class that serves a request.
ALWAYS_INLINE uint64_t class_for(uint64_t request) {
  return (request + tag_for(request) + GRANULE - 1) / GRANULE;
}

ALWAYS_INLINE uint32_t coarse_class(uint32_t size) {
  return EXACT_CLASSES + 1 + list_for(size) - list_for(LARGEST_EXACT);
}

// 0 if a tagged block of this size is never cached.
ALWAYS_INLINE uint32_t class_of_tagged(uint32_t size) {
  if (LIKELY(size > LARGEST_SLOT && size <= LARGEST_EXACT)) return size / GRANULE;
  return size > LARGEST_EXACT && size <= LARGEST_COARSE ? coarse_class(size) : 0;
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
  *bounded(heap, (Offset)table_entry(heap, page), 1) = (uint8_t)(class);
}

// The page table is zeroed only as far as blocks have reached.
ALWAYS_INLINE void touch_up_to(Heap *heap, Offset end) {
  uint32_t touched = peek(heap, TOUCHED);
  uint32_t reach = round_up(end - (Offset)heap->first, PAGE);
  if (LIKELY(reach <= touched)) return;
  clear(heap, PAGE_TABLE + touched / PAGE, (reach - touched) / PAGE);
  poke(heap, TOUCHED, reach);
}

static inline void lay_out(Heap *heap) {
  lay_out_map_at(heap, PAGE_TABLE + round_up((uint32_t)heap->size / PAGE + 1, WORD));
}

static inline void format(Heap *heap) {
  clear(heap, TOUCHED, PAGE_TABLE - TOUCHED);
  format_tags(heap);
}

#endif
