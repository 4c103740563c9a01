// Reads bytes as a sequence of calls on one heap, some of which damage it. While the heap is
// undamaged every promise is checked; afterwards, that each call finishes inside the region.

#ifndef HEAPSMITH_EXERCISE_H
#define HEAPSMITH_EXERCISE_H

#include "testing.h"

enum { EXERCISE_SLOTS = 64, BYTES_PER_CALL = 5 };

typedef struct {
  heapsmith_heap heap;
  uint8_t *region;
  size_t size;
  bool damaged;
  heapsmith_block blocks[EXERCISE_SLOTS], last_freed;
  size_t sizes[EXERCISE_SLOTS];
} Exercise;

static inline void expect_inside(void *context, heapsmith_block_info block) {
  CHECK((size_t)block.offset + block.size <= ((Exercise *)context)->size);
}

static inline void inspect(Exercise *run) {
  char text[256];
  bool sound = heapsmith_check(&run->heap) == NULL;
  bool whole = heapsmith_walk(&run->heap, expect_inside, run);
  CHECK(heapsmith_dump(&run->heap, false, text, sizeof text) > 0);
  CHECK(sound ? whole : run->damaged);
}

static inline void resize_slot(Exercise *run, uint8_t slot, size_t size, size_t alignment) {
  heapsmith_block old = run->blocks[slot];
  heapsmith_block block = alignment > 1
                              ? heapsmith_reallocate_aligned(&run->heap, old, size, alignment)
                          : old ? heapsmith_reallocate(&run->heap, old, size)
                                : heapsmith_allocate(&run->heap, size);
  if (block == HEAPSMITH_NO_BLOCK) {
    CHECK(run->damaged || alignment > 1 || size > stats_of(&run->heap).largest_free);
    return;
  }
  CHECK(block + size <= run->size);
  if (!run->damaged) {
    CHECK(block % alignment == 0 && heapsmith_usable_size(&run->heap, block) >= size);
    for (size_t i = 0; i < size && i < run->sizes[slot]; i++) CHECK(run->region[block + i] == slot);
  }
  memset(run->region + block, slot, size);
  run->blocks[slot] = block;
  run->sizes[slot] = size;
}

static inline void free_slot(Exercise *run, uint8_t slot) {
  heapsmith_block block = run->blocks[slot];
  CHECK(heapsmith_free(&run->heap, block) || run->damaged);
  CHECK(!block || !heapsmith_free(&run->heap, block) || run->damaged);
  if (block) run->last_freed = block;
  run->blocks[slot] = HEAPSMITH_NO_BLOCK;
  run->sizes[slot] = 0;
}

static inline void damage(Exercise *run, size_t offset, uint32_t value) {
  if (run->size < sizeof value) return;
  memcpy(run->region + offset % (run->size - sizeof value + 1), &value, sizeof value);
  run->damaged = true;
}

static inline void make_call(Exercise *run, const uint8_t *call) {
  uint8_t slot = call[1] % EXERCISE_SLOTS;
  uint32_t number = call[2] | (uint32_t)call[3] << 8;
  if (call[0] < 120) {
    resize_slot(run, slot, (number >> call[4] % 14) + 1, 1);
  } else if (call[0] < 140) {
    resize_slot(run, slot, (number >> call[4] / 16) + 1, (size_t)1 << call[4] % 13);
  } else if (call[0] < 244) {
    free_slot(run, slot);
  } else if (call[0] < 250) {
    inspect(run);
  } else if (call[0] < 252) {
    heapsmith_trim(&run->heap);
  } else if (call[0] < 254) {
    damage(run, run->last_freed + call[1] % 4 * 4UL - 4, (number << call[4] % 17) - call[4] / 128U);
  } else {
    damage(run, number * 4UL >> call[1] % 12,
           (uint32_t)(call[1] * 0x01010101U ^ number) >> call[4] % 32);
  }
}

// Returns whether the heap was damaged in a way that its check noticed.
static inline bool exercise(heapsmith_algorithm algorithm, size_t extra_bytes, const uint8_t *calls,
                            size_t length) {
  Exercise run = {.size = heapsmith_smallest_region(algorithm) + extra_bytes};
  run.region = dirty_region(run.size);
  CHECK(heapsmith_create(&run.heap, algorithm, run.region, run.size) == HEAPSMITH_OK);
  for (size_t i = 0; i + BYTES_PER_CALL <= length; i += BYTES_PER_CALL) make_call(&run, calls + i);
  inspect(&run);
  bool noticed = heapsmith_check(&run.heap) != NULL;
  free(run.region);
  return noticed;
}

#endif
