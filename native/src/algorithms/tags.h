// Boundary tags: split, merge and resize blocks that tile [first, end). Twin: Tags.java.
//
//   used:  | size,flags | payload ...                |
//   free:  | size,flags | link | link | ...   | size |
//                       ^ the block's offset, a multiple of 16
//
// A size includes the tag and is a multiple of 16. No two free blocks touch. The last block has no
// closing size, so the end of a large region stays untouched.
//
// The including file picks the free index, by including one header that defines the index_ calls.

#ifndef HEAPSMITH_TAGS_H
#define HEAPSMITH_TAGS_H

#include "algorithm.h"

enum { TAG = WORD, FREE = 1, PREVIOUS_FREE = 2, FLAGS = GRANULE - 1 };

// Where the index's fields start, in every heap's header.
enum { INDEX = 2 * WORD };

// The offset just past the index's fields in the heap's header.
static inline Offset index_end(const Heap *heap);
static inline void index_insert(Heap *heap, Offset block, uint32_t size);
static inline void index_remove(Heap *heap, Offset block, uint32_t size);
// Checks the index's own order, and tallies its blocks.
static inline Fault index_check(const Heap *heap, Tally *indexed);

ALWAYS_INLINE uint32_t tag_of(const Heap *heap, Offset block) { return load(heap, block - TAG); }

ALWAYS_INLINE void set_tag(Heap *heap, Offset block, uint32_t tag) {
  store(heap, block - TAG, tag);
}

ALWAYS_INLINE uint32_t size_of(const Heap *heap, Offset block) {
  return tag_of(heap, block) & ~(uint32_t)FLAGS;
}

// For a block that is known to lie inside the heap.
ALWAYS_INLINE uint32_t known_size_of(const Heap *heap, uint64_t block) {
  return peek(heap, block - TAG) & ~(uint32_t)FLAGS;
}

ALWAYS_INLINE bool is_free(const Heap *heap, Offset block) { return tag_of(heap, block) & FREE; }

static inline Offset closing_size_before(Offset block) { return block - TAG - WORD; }

static inline uint32_t block_size_for(uint32_t request) { return round_up(request + TAG, GRANULE); }

// A free block this large holds `size` bytes at the alignment, wherever it starts.
static inline uint32_t padded(uint32_t size, uint32_t alignment) {
  return size + max(alignment, GRANULE) - GRANULE;
}

// The blocks on either side are in use.
ALWAYS_INLINE void make_free(Heap *heap, Offset block, uint32_t size) {
  Offset next = block + size;
  set_tag(heap, block, size | FREE);
  if (next != heap->end) {
    store(heap, closing_size_before(next), size);
    set_tag(heap, next, tag_of(heap, next) | PREVIOUS_FREE);
  }
  index_insert(heap, block, size);
}

// Uses the first `size` of `available` bytes, none of which is in the index, and frees the rest.
ALWAYS_INLINE void make_used(Heap *heap, Offset block, uint32_t size, uint32_t available) {
  Offset next = block + size;
  set_tag(heap, block, size | (tag_of(heap, block) & PREVIOUS_FREE));
  if (size < available) {
    make_free(heap, next, available - size);
  } else if (next != heap->end) {
    set_tag(heap, next, tag_of(heap, next) & ~(uint32_t)PREVIOUS_FREE);
  }
}

ALWAYS_INLINE uint32_t free_size_at(const Heap *heap, Offset block) {
  return block != heap->end && is_free(heap, block) ? size_of(heap, block) : 0;
}

ALWAYS_INLINE uint32_t free_size_before(const Heap *heap, Offset block) {
  return tag_of(heap, block) & PREVIOUS_FREE ? load(heap, closing_size_before(block)) : 0;
}

// Cuts `size` bytes out of a free block, `gap` bytes from its start.
ALWAYS_INLINE Offset carve(Heap *heap, Offset room, uint32_t gap, uint32_t size) {
  uint32_t available = size_of(heap, room);
  index_remove(heap, room, available);
  if (gap != 0) make_free(heap, room, gap);
  make_used(heap, room + gap, size, available - gap);
  return room + gap;
}

// No two free blocks touch, so one merge on each side is enough.
static inline void merge_and_free(Heap *heap, Offset block) {
  uint32_t size = size_of(heap, block);
  uint32_t before = free_size_before(heap, block);
  uint32_t after = free_size_at(heap, block + size);
  if (before != 0) index_remove(heap, block - before, before);
  if (after != 0) index_remove(heap, block + size, after);
  make_free(heap, block - before, before + size + after);
}

static inline bool resize_in_place(Heap *heap, Offset block, uint32_t new_size) {
  uint32_t size = size_of(heap, block);
  if (new_size == size) return true;
  uint32_t after = free_size_at(heap, block + size);
  if (new_size > size + after) return false;
  if (after != 0) index_remove(heap, block + size, after);
  make_used(heap, block, new_size, size + after);
  return true;
}

// Zeroes the heap's header, and makes all the rest one free block.
static inline void format_tags(Heap *heap) {
  clear(heap, 0, index_end(heap));
  make_free(heap, (Offset)heap->first, (uint32_t)heap->span);
}

// Whether a block could start here and end inside the heap. A walk that asks this always finishes.
static inline bool is_plausible(const Heap *heap, Offset block) {
  if (block < heap->first || block >= heap->end || block % GRANULE != 0) return false;
  uint32_t size = size_of(heap, block);
  return size != 0 && size <= heap->end - block;
}

static inline Fault check_tags(const Heap *heap) {
  Tally walked = {0};
  Tally indexed = {0};
  uint32_t before = 0;
  for (Offset block = (Offset)heap->first; block != heap->end; block += size_of(heap, block)) {
    if (!is_plausible(heap, block)) return "a block's size leads outside the heap";
    uint32_t flags = tag_of(heap, block) & FLAGS & ~(uint32_t)FREE;
    if (flags != (before != 0 ? PREVIOUS_FREE : 0)) return "a block's flags are wrong";
    if (free_size_before(heap, block) != before) return "a free block's two sizes differ";
    if (before != 0 && is_free(heap, block)) return "two free blocks touch";
    before = free_size_at(heap, block);
    if (before != 0) tally_add(&walked, block);
  }
  Fault fault = index_check(heap, &indexed);
  if (fault) return fault;
  return tally_equals(walked, indexed) ? NULL : "the index does not hold exactly the free blocks";
}

#endif
