// How an algorithm reads and writes its region. Twin: Region.java.

#ifndef HEAPSMITH_REGION_H
#define HEAPSMITH_REGION_H

#include <string.h>

#include "heapsmith.h"

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "the twins' words are little-endian");

#define LIKELY(condition) __builtin_expect(!!(condition), 1)
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)
// Only damage makes it false. Told that, the compiler branches; a select would delay each access.
#define CERTAIN(condition) __builtin_expect_with_probability(!!(condition), 1, 1.0)
#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define NEVER_INLINE static __attribute__((noinline))

typedef heapsmith_heap Heap;
typedef uint32_t Offset;

// Not memcpy: a typed store cannot change the handle, so the compiler keeps its fields in
// registers. Damage can make an offset odd, hence no alignment.
typedef uint32_t Word __attribute__((aligned(1)));

enum { NONE = 0, WORD = 4, GRANULE = 16 };

// The one bounds check. Any word in a region may have been overwritten, so an access that would
// leave the region goes to its first bytes instead, which no block owns. No region is
// shorter than a word.
ALWAYS_INLINE uint8_t *bounded(const Heap *heap, Offset offset, uint32_t length) {
  return CERTAIN(offset <= heap->size - length) ? heap->base + offset : heap->base;
}

ALWAYS_INLINE uint32_t load(const Heap *heap, Offset offset) {
  return *(Word *)bounded(heap, offset, WORD);
}

ALWAYS_INLINE void store(Heap *heap, Offset offset, uint32_t value) {
  *(Word *)bounded(heap, offset, WORD) = value;
}

// For offsets that cannot be outside: fields of the heap's header, and those checked already.
ALWAYS_INLINE uint32_t peek(const Heap *heap, uint64_t offset) {
  return *(Word *)(heap->base + offset);
}

ALWAYS_INLINE void poke(Heap *heap, uint64_t offset, uint32_t value) {
  *(Word *)(heap->base + offset) = value;
}

static inline bool holds(const Heap *heap, uint64_t offset, uint64_t length) {
  return offset + length <= heap->size;
}

static inline void clear(Heap *heap, Offset offset, uint32_t length) {
  if (holds(heap, offset, length)) memset(heap->base + offset, 0, length);
}

static inline void copy(Heap *heap, Offset to, Offset from, uint32_t length) {
  if (holds(heap, to, length) && holds(heap, from, length)) {
    memmove(heap->base + to, heap->base + from, length);
  }
}

// For a few granules that have been checked already, where a call of memmove would cost more.
ALWAYS_INLINE void copy_granules(Heap *heap, uint64_t to, uint64_t from, uint64_t length) {
  typedef uint32_t Granule __attribute__((vector_size(GRANULE), aligned(1)));
  for (uint64_t done = 0; done < length; done += GRANULE) {
    *(Granule *)(heap->base + to + done) = *(Granule *)(heap->base + from + done);
  }
}

// The handle counts the bytes by which use is under its peak: one addition a call keeps both.
ALWAYS_INLINE void count_taken(Heap *heap, uint64_t usable) {
  heap->under_peak -= (int64_t)usable;
  if (UNLIKELY(heap->under_peak < 0)) {
    heap->peak -= heap->under_peak;
    heap->under_peak = 0;
  }
}

ALWAYS_INLINE void count_released(Heap *heap, uint64_t usable) {
  heap->under_peak += (int64_t)usable;
}

// Unlike the peak, this follows from the region's bytes, so an algorithm may act on it.
ALWAYS_INLINE uint32_t bytes_in_use(const Heap *heap) {
  return (uint32_t)(heap->peak - heap->under_peak);
}

// `unit` is a power of two.
static inline uint32_t round_up(uint32_t value, uint32_t unit) {
  return (value + unit - 1) & -unit;
}

static inline uint32_t lowest_bit(uint32_t bits) { return (uint32_t)__builtin_ctz(bits); }
static inline uint32_t highest_bit(uint32_t bits) { return 31U ^ (uint32_t)__builtin_clz(bits); }
static inline uint32_t count_bits(uint32_t bits) { return (uint32_t)__builtin_popcount(bits); }
static inline uint32_t min(uint32_t a, uint32_t b) { return a < b ? a : b; }
static inline uint32_t max(uint32_t a, uint32_t b) { return a > b ? a : b; }

// A one-to-one shuffle of an offset's bits.
static inline uint32_t scramble(Offset offset) {
  uint32_t mixed = offset * 0x9E3779B1U;
  return (mixed ^ (mixed >> 15)) * 0x85EBCA6BU;
}

// More steps than this along a list means that damage has made it a ring.
static inline uint32_t most_blocks(const Heap *heap) { return (uint32_t)heap->size / GRANULE; }

#endif
