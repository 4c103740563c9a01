// Each test is a function of an algorithm, and the first check that fails ends the program.
// This stands in for a framework so that the tests need only a compiler, on any architecture.

#ifndef HEAPSMITH_TESTING_H
#define HEAPSMITH_TESTING_H

#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "heapsmith.h"

#define CHECK(condition) check_that(condition, #condition, __FILE__, __LINE__)
#define ON_EVERY_ALGORITHM(test) on_every_algorithm(test, #test)

static inline void check_that(bool holds, const char *text, const char *file, int32_t line) {
  if (holds) return;
  fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
  abort();
}

static inline void on_every_algorithm(void (*test)(heapsmith_algorithm), const char *name) {
  for (heapsmith_algorithm algorithm = 0; heapsmith_algorithm_name(algorithm); algorithm++) {
    fprintf(stderr, "%s: %s\n", heapsmith_algorithm_name(algorithm), name);
    test(algorithm);
  }
}

static inline uint32_t next_random(uint64_t *state) {
  *state = *state * 6364136223846793005U + 1442695040888963407U;
  return (uint32_t)(*state >> 33);
}

// Exactly `size` bytes of rubbish from the system's allocator, so that ASan guards both ends.
static inline uint8_t *dirty_region(size_t size) {
  void *region = memalign(HEAPSMITH_MAX_ALIGNMENT, size);
  CHECK(region != NULL);
  return memset(region, 0xFF, size);
}

static inline heapsmith_stats stats_of(const heapsmith_heap *heap) {
  heapsmith_stats stats;
  CHECK(heapsmith_get_stats(heap, &stats));
  return stats;
}

#endif
