// `hybrid`'s walk and check. Twin: HybridInspection.java.

#ifndef HEAPSMITH_HYBRID_INSPECTION_H
#define HEAPSMITH_HYBRID_INSPECTION_H

#include "hybrid_layout.h"

// Like slot_class(), for any offset.
static inline uint32_t class_at(const Heap *heap, Offset block) {
  bool touched =
      block >= heap->first && block < heap->size && block - heap->first < peek(heap, TOUCHED);
  return touched ? slot_class(heap, block) : 0;
}

static inline bool is_plausible_block(const Heap *heap, Offset block) {
  if (!is_plausible(heap, block)) return false;
  uint32_t class = class_at(heap, block);
  return class == 0 || (class <= SLOT_CLASSES && block == page_of(heap, block) &&
                        size_of(heap, block) == PAGE && !is_free(heap, block));
}

static inline bool has_live_part(const Heap *heap, Offset block) {
  uint32_t class = class_at(heap, block);
  if (class == 0) return is_live(heap, block);
  for (uint32_t slot = 0; slot < slots_per_page(class); slot++) {
    if (is_live(heap, block + slot * class * GRANULE)) return true;
  }
  return false;
}

static inline void report_parts(const Heap *heap, Offset block, Visitor visitor) {
  uint32_t class = class_at(heap, block);
  if (class == 0) {
    report(visitor, block, size_of(heap, block) - TAG, true);
    return;
  }
  uint32_t size = class * GRANULE;
  for (Offset slot = block; slot + size <= block + TRAILER; slot += size) {
    report(visitor, slot, size, is_live(heap, slot));
  }
}

// Shows idle blocks and pages merged with their free neighbours, as a request would find them.
static inline bool walk(const Heap *heap, Visitor visitor) {
  Offset free_from = (Offset)heap->first;
  for (Offset block = free_from; block != heap->end; block += size_of(heap, block)) {
    if (!is_plausible_block(heap, block)) return false;
    if (!has_live_part(heap, block)) continue;
    if (free_from != block) report(visitor, free_from, block - free_from - TAG, false);
    report_parts(heap, block, visitor);
    free_from = block + size_of(heap, block);
  }
  if (free_from != heap->end)
    report(visitor, free_from, (Offset)heap->end - free_from - TAG, false);
  return true;
}

// What the blocks themselves say, and then what the lists say.
typedef struct {
  uint32_t live, pages;
  Tally idle, open, listed_idle, listed_open;
} Census;

static inline void count_part(const Heap *heap, Offset part, Census *census) {
  if (is_live(heap, part)) {
    census->live++;
  } else {
    tally_add(&census->idle, part);
  }
}

static inline Fault check_page(const Heap *heap, Offset page, uint32_t class, Census *census) {
  uint32_t size = class * GRANULE;
  census->pages++;
  if (!is_on_map(heap, page + TRAILER)) return "the live map's length is wrong";
  for (Offset slot = page; slot + size <= page + TRAILER; slot += size)
    count_part(heap, slot, census);

  uint32_t spare = load(heap, page + SPARE);
  if (spare == 0) return NULL;
  uint32_t count = spare / ONE_SPARE;
  if (count == 0 || count >= slots_per_page(class)) return "a page's count of slots is wrong";
  tally_add(&census->open, page + TRAILER);
  Offset slot = page + spare % ONE_SPARE;
  for (; count > 0; count--, slot = load(heap, slot)) {
    if (slot < page || slot >= page + TRAILER) return "a page's spare slots are broken";
    tally_add(&census->listed_idle, slot);
  }
  return slot == NONE ? NULL : "a page's spare slots are broken";
}

static inline Fault check_blocks(const Heap *heap, Census *census) {
  for (Offset block = (Offset)heap->first; block != heap->end; block += size_of(heap, block)) {
    if (!is_plausible_block(heap, block)) return "a page's entry is wrong";
    if (is_free(heap, block)) continue;
    if (block - heap->first + size_of(heap, block) > peek(heap, TOUCHED)) {
      return "the page table's length is wrong";
    }
    if (!is_on_map(heap, block)) return "the live map's length is wrong";
    uint32_t class = class_at(heap, block);
    Fault fault = class != 0 ? check_page(heap, block, class, census) : NULL;
    if (fault) return fault;
    if (class == 0) count_part(heap, block, census);
  }
  return NULL;
}

static inline Fault check_page_table(const Heap *heap, uint32_t pages) {
  uint32_t touched = peek(heap, TOUCHED);
  if (touched % PAGE != 0 || touched > round_up((uint32_t)heap->span, PAGE)) {
    return "the page table's length is wrong";
  }
  for (uint32_t page = 0; page < touched / PAGE; page++)
    pages -= heap->base[PAGE_TABLE + page] != 0;
  return pages == 0 ? NULL : "a page's entry is wrong";
}

static inline bool belongs_in_cache(const Heap *heap, Offset block, uint32_t class) {
  if (class <= SLOT_CLASSES)
    return class != 0 && class_at(heap, block) == class && block % GRANULE == 0;
  if (class_at(heap, block) != 0 || !is_plausible(heap, block)) return false;
  return class == class_of_tagged(size_of(heap, block));
}

static inline Fault check_caches(const Heap *heap, Census *census) {
  for (uint32_t class = 0; class <= CLASSES; class ++) {
    for (Offset block = peek(heap, cache_of(class)); block != NONE; block = load(heap, block)) {
      if (census->listed_idle.count >= census->idle.count ||
          !belongs_in_cache(heap, block, class)) {
        return "a cache is broken";
      }
      tally_add(&census->listed_idle, block);
    }
  }
  return tally_equals(census->idle, census->listed_idle) ? NULL : "a freed block is in no list";
}

static inline Fault check_open_pages(const Heap *heap, Census *census) {
  for (uint32_t class = 1; class <= SLOT_CLASSES; class ++) {
    Offset previous = NONE;
    for (Offset node = peek(heap, open_pages(class)); node != NONE;
         node = load(heap, node + NEXT)) {
      if (class_at(heap, node) != class || !list_follows(heap, node, previous)) {
        return "a list of open pages is broken";
      }
      tally_add(&census->listed_open, node);
      previous = node;
    }
  }
  return tally_equals(census->open, census->listed_open) ? NULL : "a list of open pages is broken";
}

static inline Fault check(const Heap *heap) {
  if (!is_map_length_plausible(heap)) return "the live map's length is wrong";
  Census census = {0};
  Fault fault = check_tags(heap);
  if (!fault) fault = check_blocks(heap, &census);
  if (!fault) fault = check_map(heap, census.live);
  if (!fault) fault = check_page_table(heap, census.pages);
  if (!fault) fault = check_caches(heap, &census);
  if (!fault) fault = check_open_pages(heap, &census);
  return fault;
}

#endif
