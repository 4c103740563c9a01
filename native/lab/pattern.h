// Fills a block with bytes that no other block has, so that any overlap shows.

#ifndef HEAPSMITH_PATTERN_H
#define HEAPSMITH_PATTERN_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

// No byte is zero, so a stray zero shows too.
static inline uint64_t pattern_for(uint64_t name) {
  return (name + 1) * 0x9E3779B97F4A7C15U | 0x0101010101010101U;
}

static inline void fill(uint8_t *block, size_t size, uint64_t pattern) {
  size_t done = 0;
  for (; done + sizeof pattern <= size; done += sizeof pattern) {
    memcpy(block + done, &pattern, sizeof pattern);
  }
  memcpy(block + done, &pattern, size - done);
}

static inline bool is_filled(const uint8_t *block, size_t size, uint64_t pattern) {
  if (size <= sizeof pattern) return memcmp(block, &pattern, size) == 0;
  return memcmp(block, &pattern, sizeof pattern) == 0 &&
         memcmp(block, block + sizeof pattern, size - sizeof pattern) == 0;
}

#endif
