// The two-level segregated-fit index: a list of free blocks for each range of sizes, and bitmaps
// that say which lists are not empty. Twin: SegregatedIndex.java.
//
//   INDEX:  | rows in use | columns in use, for each row | list heads, row by row |
//
// Row 0 has a list for each size under 256. Each later row covers twice the sizes of the one
// before, in 16 equal columns.

#ifndef HEAPSMITH_SEGREGATED_INDEX_H
#define HEAPSMITH_SEGREGATED_INDEX_H

#include "list.h"
#include "tags.h"

enum {
  // Sizes in one list differ by at most 1/16. More columns cost header and save no memory.
  COLUMN_BITS = 4,
  COLUMNS = 1 << COLUMN_BITS,
  MAX_ROWS = 25,
  ROWS_IN_USE = INDEX,
  COLUMNS_IN_USE = ROWS_IN_USE + WORD,
  HEADS = COLUMNS_IN_USE + MAX_ROWS * WORD,
  LONGEST_INDEX_END = HEADS + (MAX_ROWS - 1) * COLUMNS * WORD,
};

// row * COLUMNS + column
ALWAYS_INLINE uint32_t list_for(uint32_t size) {
  uint32_t granules = size / GRANULE;
  uint32_t shift = highest_bit(granules | COLUMNS) - COLUMN_BITS;
  return shift * COLUMNS + (granules >> shift);
}

static inline Offset head_of(uint32_t list) { return HEADS + list * WORD; }
static inline Offset columns_of(uint32_t row) { return COLUMNS_IN_USE + row * WORD; }

// A small heap has only the lists that it could fill.
static inline uint32_t list_count(const Heap *heap) { return list_for((uint32_t)heap->size) + 1; }

static inline Offset index_end(const Heap *heap) { return head_of(list_count(heap)); }

ALWAYS_INLINE void index_insert(Heap *heap, Offset block, uint32_t size) {
  uint32_t list = list_for(size);
  uint32_t row = list / COLUMNS;
  list_push(heap, head_of(list), block);
  poke(heap, columns_of(row), peek(heap, columns_of(row)) | 1U << list % COLUMNS);
  poke(heap, ROWS_IN_USE, peek(heap, ROWS_IN_USE) | 1U << row);
}

ALWAYS_INLINE void index_remove(Heap *heap, Offset block, uint32_t size) {
  uint32_t list = list_for(size);
  uint32_t row = list / COLUMNS;
  if (!list_remove(heap, head_of(list), block)) return;
  uint32_t columns = peek(heap, columns_of(row)) & ~(1U << list % COLUMNS);
  poke(heap, columns_of(row), columns);
  if (columns == 0) poke(heap, ROWS_IN_USE, peek(heap, ROWS_IN_USE) & ~(1U << row));
}

// The head of the first list after this one that is not empty. All of its blocks are larger.
ALWAYS_INLINE Offset first_after(const Heap *heap, uint32_t list) {
  uint32_t row = list / COLUMNS;
  uint32_t columns = peek(heap, columns_of(row)) & ~1U << list % COLUMNS;
  if (columns == 0) {
    uint32_t rows = peek(heap, ROWS_IN_USE) & ~1U << row;
    if (rows == 0) return NONE;
    row = lowest_bit(rows);
    columns = peek(heap, columns_of(row)) | 1U << COLUMNS;
  }
  return load(heap, head_of(row * COLUMNS + lowest_bit(columns)));
}

// O(1). Trying the head of the size's own list first reuses the hole that a like block left.
ALWAYS_INLINE Offset find_good_fit(const Heap *heap, uint32_t size) {
  if (size > heap->size) return NONE;
  uint32_t list = list_for(size);
  Offset head = peek(heap, head_of(list));
  return head != NONE && size_of(heap, head) >= size ? head : first_after(heap, list);
}

// The last resort: a block that fits may lie deeper in the size's own list.
static inline Offset scan_own_list(const Heap *heap, uint32_t size) {
  if (size > heap->size) return NONE;
  Offset block = peek(heap, head_of(list_for(size)));
  for (uint32_t steps = most_blocks(heap); block != NONE && steps > 0; steps--) {
    if (size_of(heap, block) >= size) return block;
    block = load(heap, block + NEXT);
  }
  return NONE;
}

static inline Offset index_find(const Heap *heap, uint32_t size) {
  Offset block = find_good_fit(heap, size);
  return block != NONE ? block : scan_own_list(heap, size);
}

// Reports the free blocks of at least `size` bytes, in no order, with no look at the used ones.
// Only the malloc asks for this, so it has no twin.
static inline void index_walk(const Heap *heap, uint32_t size, Visitor visitor) {
  uint32_t steps = most_blocks(heap);
  for (uint32_t list = list_for(size); list < list_count(heap); list++) {
    Offset block = peek(heap, head_of(list));
    for (; is_plausible(heap, block) && steps > 0; block = load(heap, block + NEXT), steps--) {
      if (size_of(heap, block) >= size) report(visitor, block, size_of(heap, block) - TAG, false);
    }
  }
}

static inline Fault check_list(const Heap *heap, uint32_t list, Tally *indexed) {
  Offset previous = NONE;
  for (Offset block = peek(heap, head_of(list)); block != NONE; block = load(heap, block + NEXT)) {
    if (!is_plausible(heap, block) || !list_follows(heap, block, previous)) {
      return "a free list's links are broken";
    }
    if (list_for(size_of(heap, block)) != list) return "a free block is in the wrong list";
    tally_add(indexed, block);
    previous = block;
  }
  return NULL;
}

static inline Fault index_check(const Heap *heap, Tally *indexed) {
  uint32_t rows = 0;
  for (uint32_t row = 0; row < MAX_ROWS; row++) {
    uint32_t columns = 0;
    for (uint32_t list = row * COLUMNS; list < min((row + 1) * COLUMNS, list_count(heap)); list++) {
      Fault fault = check_list(heap, list, indexed);
      if (fault) return fault;
      if (peek(heap, head_of(list)) != NONE) columns |= 1U << list % COLUMNS;
    }
    if (columns != peek(heap, columns_of(row))) return "a bitmap disagrees with the free lists";
    if (columns != 0) rows |= 1U << row;
  }
  return rows == peek(heap, ROWS_IN_USE) ? NULL : "a bitmap disagrees with the free lists";
}

#endif
