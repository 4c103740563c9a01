// Size classes: the sizes that slots come in. Twin: Classes.java.
//
// Up to FINE they are 16 bytes apart. Above it each doubling has eight, so rounding a request up
// adds a seventeenth on average. Class 0 is no class.

#ifndef HEAPSMITH_SLAB_CLASSES_H
#define HEAPSMITH_SLAB_CLASSES_H

#include <stdint.h>

enum {
  SMALLEST_SLOT = 16,
  FINE_BITS = 9,
  FINE = 1 << FINE_BITS,
  FINE_CLASSES = FINE / SMALLEST_SLOT,
  STEP_BITS = 3,
  STEPS = 1 << STEP_BITS,
  LARGEST_SLOT_BITS = 16,
  LARGEST_SLOT = 1 << LARGEST_SLOT_BITS,
  CLASSES = 1 + FINE_CLASSES + (LARGEST_SLOT_BITS - FINE_BITS) * STEPS,
};

// 0 <= size <= LARGEST_SLOT.
static inline uint32_t class_of(uint32_t size) {
  if (size <= FINE) return size == 0 ? 1 : (size + SMALLEST_SLOT - 1) / SMALLEST_SLOT;
  uint32_t power = 31U ^ (uint32_t)__builtin_clz(size - 1);
  uint32_t step = ((size - 1) >> (power - STEP_BITS)) - STEPS;
  return 1 + FINE_CLASSES + (power - FINE_BITS) * STEPS + step;
}

// 0 < size_class < CLASSES. The macro is for tables.
#define SLOT_SIZE(size_class)                                \
  ((size_class) <= FINE_CLASSES ? (size_class)*SMALLEST_SLOT \
                                : COARSE_SIZE(((size_class)-FINE_CLASSES - 1) & 63))
#define COARSE_SIZE(coarse) \
  ((STEPS + 1 + (coarse) % STEPS) << (FINE_BITS - STEP_BITS + (coarse) / STEPS))

static inline uint32_t slot_size(uint32_t size_class) { return SLOT_SIZE(size_class); }

// A slab starts on a page, so its slots are as aligned as their size. Rounding the request up is
// enough: classes are either multiples of the alignment, or include every multiple of it.
static inline uint32_t aligned_class_of(uint32_t size, uint32_t alignment) {
  return class_of(((size == 0 ? 1 : size) + alignment - 1) & -alignment);
}

#endif
