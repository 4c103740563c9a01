// The slab core's space, in one fixed region. Twin: SlabHeap.java.
//
//   | Header | cleared | table ... | record pages | block pages ...
//   0                  ^ heap->map                ^ heap->first                      ^ heap->end
//
// A page's number is its offset over PAGE. The table is cleared a chunk at a time, when the chunk
// is first used, so a large heap costs nothing until then; `cleared` has a bit for each chunk.

#ifndef HEAPSMITH_SLAB_HEAP_H
#define HEAPSMITH_SLAB_HEAP_H

#include "algorithm.h"

typedef Heap Core;
enum { STATE_BYTES = 1, PAGE_NUMBERS = HEAPSMITH_MAX_REGION >> 12, MOST_STEPS = PAGE_NUMBERS };

#include "../slab/slabs.h"

enum {
  // A larger request gets a run, which can grow in place.
  LARGEST_IN_SLAB = 2 * PAGE,
  HEAP_CLASSES = 1 + FINE_CLASSES + (13 - FINE_BITS) * STEPS,
  CHUNK = PAGE / sizeof(Page),
  // Enough states for a heap full of 32-byte blocks. The rest of a heap of smaller ones is spent a
  // page to a block.
  PAGES_PER_RECORD_PAGE = 32,
};

typedef struct RECORD {
  Runs runs;
  Slabs slabs[HEAP_CLASSES];
} Header;

static inline Header *header_of(const Heap *heap) { return (Header *)heap->base; }
static inline uint32_t page_count(const Heap *heap) { return (uint32_t)(heap->end / PAGE); }
static inline uint8_t *cleared_bits(const Heap *heap) { return heap->base + sizeof(Header); }
static inline Page *table_of(const Heap *heap) { return (Page *)heap->map; }

// The table has one entry more than there are pages.
static inline Offset table_offset(uint32_t pages) {
  return round_up((uint32_t)sizeof(Header) + pages / CHUNK / 8 + 2, sizeof(Page));
}

static inline PageNumber first_record_page(uint32_t pages) {
  return round_up(table_offset(pages) + (pages + 1) * (uint32_t)sizeof(Page), PAGE) / PAGE;
}

// A chunk is the entries that lie in one page of the region.
static inline uint32_t chunk_of(const Heap *heap, PageNumber number) {
  return (uint32_t)((uint8_t *)(table_of(heap) + number) - heap->base) / PAGE;
}

static inline bool is_cleared(const Heap *heap, PageNumber number) {
  uint32_t chunk = chunk_of(heap, number);
  return (cleared_bits(heap)[chunk / 8] >> chunk % 8 & 1) != 0;
}

// Like page_at(), for a call that must change nothing.
static inline const Page *peek_page(const Heap *heap, PageNumber number) {
  static const Page zero;
  return number < page_count(heap) && is_cleared(heap, number) ? table_of(heap) + number : &zero;
}

NEVER_INLINE void clear_chunk(Heap *heap, uint32_t chunk) {
  Offset start = max(chunk * PAGE, table_offset(page_count(heap)));
  clear(heap, start, (chunk + 1) * PAGE - start);
  cleared_bits(heap)[chunk / 8] |= (uint8_t)(1U << chunk % 8);
}

// Any record may have been overwritten, so these two keep every access inside the region.

static inline Page *page_at(Core *core, PageNumber number) {
  if (!CERTAIN(number <= page_count(core))) number = NO_PAGE;
  if (UNLIKELY(!is_cleared(core, number))) clear_chunk(core, chunk_of(core, number));
  return table_of(core) + number;
}

// The length is a power of two.
static inline uint8_t *record_at(Core *core, uint64_t address, uint32_t length) {
  bool is_inside = address < core->end && length <= PAGE && address % length == 0;
  return core->base + (CERTAIN(is_inside) ? address : core->end - PAGE);
}

static inline Runs *runs_of(Core *core) { return &header_of(core)->runs; }

static inline uint64_t address_of(Core *core, PageNumber number) {
  (void)core;
  return (uint64_t)number * PAGE;
}

static inline uint32_t *stamp_at(Core *core, PageNumber number) {
  (void)core, (void)number;
  __builtin_unreachable();
}

#endif
