// One bit for each 16 bytes from `first`, set exactly where a live block starts. A payload can
// mimic any header, but not this. Twin: LiveMap.java.
//
// The map is zeroed only as far as blocks have reached: CLEARED counts the bits that are valid.

#ifndef HEAPSMITH_LIVE_MAP_H
#define HEAPSMITH_LIVE_MAP_H

#include "tags.h"

enum { CLEARED = WORD, BITS_PER_WORD = 32 };

// Places the map at `map`, and the blocks after it.
static inline void lay_out_map_at(Heap *heap, Offset map) {
  uint32_t size = (uint32_t)heap->size;
  uint32_t words = (size - map) / GRANULE / BITS_PER_WORD + 1;
  heap->map = heap->base + map;
  heap->first = round_up(map + words * WORD + TAG, GRANULE);
  heap->end = (size + TAG) / GRANULE * GRANULE;
}

// Rotating makes the number huge for an offset that is misaligned or below `first`.
ALWAYS_INLINE uint64_t granule_of(const Heap *heap, uint64_t block) {
  uint64_t distance = block - heap->first;
  return distance >> 4 | distance << 60;
}

ALWAYS_INLINE Word *map_word(const Heap *heap, uint64_t granule) {
  return (Word *)heap->map + granule / BITS_PER_WORD;
}

static inline Offset map_offset(const Heap *heap, uint32_t granule) {
  return (Offset)(heap->map - heap->base) + granule / 8;
}

// Whether the map has a bit for this offset, which damage may have made anything.
ALWAYS_INLINE bool is_on_map(const Heap *heap, uint64_t block) {
  uint64_t granule = granule_of(heap, block);
  return LIKELY(granule < heap->granules) && LIKELY((uint32_t)granule < peek(heap, CLEARED));
}

ALWAYS_INLINE bool is_live(const Heap *heap, uint64_t block) {
  uint64_t granule = granule_of(heap, block);
  return is_on_map(heap, block) && (*map_word(heap, granule) >> granule % BITS_PER_WORD & 1);
}

// The block is in [first, size).
ALWAYS_INLINE void set_live(Heap *heap, uint64_t block) {
  uint64_t distance = (uint32_t)(block - heap->first);
  *map_word(heap, distance / GRANULE) |= 1U << distance / GRANULE % BITS_PER_WORD;
}

// The block is live.
ALWAYS_INLINE void clear_live(Heap *heap, uint64_t block) {
  uint64_t granule = granule_of(heap, block);
  *map_word(heap, granule) ^= 1U << granule % BITS_PER_WORD;
}

static inline void extend_map(Heap *heap, Offset block) {
  uint32_t granule = (block - (Offset)heap->first) / GRANULE;
  uint32_t cleared = peek(heap, CLEARED);
  if (LIKELY(granule < cleared)) return;
  uint32_t reach = round_up(granule + 1, BITS_PER_WORD);
  clear(heap, map_offset(heap, cleared), (reach - cleared) / 8);
  poke(heap, CLEARED, reach);
}

static inline void mark_live(Heap *heap, Offset block) {
  extend_map(heap, block);
  if (is_on_map(heap, block)) set_live(heap, block);
}

static inline bool is_map_length_plausible(const Heap *heap) {
  uint32_t cleared = peek(heap, CLEARED);
  return cleared % BITS_PER_WORD == 0 && map_offset(heap, cleared) + TAG <= heap->first;
}

// A walk found `live_blocks` marked; no other bit may be set.
static inline Fault check_map(const Heap *heap, uint32_t live_blocks) {
  uint32_t marked = 0;
  for (uint32_t granule = 0; granule < peek(heap, CLEARED); granule += BITS_PER_WORD) {
    marked += count_bits(*map_word(heap, granule));
  }
  return marked == live_blocks ? NULL : "the live map marks something that is not a block";
}

#endif
