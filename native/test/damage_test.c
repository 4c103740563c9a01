// Seeded runs of exercise.h. Under ASan, any access outside the region fails them.

#include "exercise.h"

static void stays_inside_a_damaged_region(heapsmith_algorithm algorithm) {
  enum { RUNS = 1500 };
  uint8_t calls[300 * BYTES_PER_CALL];
  uint64_t random = 7;
  uint32_t noticed = 0;
  for (uint32_t run = 0; run < RUNS; run++) {
    for (size_t i = 0; i < sizeof calls; i++) calls[i] = (uint8_t)next_random(&random);
    noticed += exercise(algorithm, next_random(&random) % (64U << run % 12), calls, sizeof calls);
  }
  CHECK(noticed > RUNS / 10);
}

int main(void) {
  ON_EVERY_ALGORITHM(stays_inside_a_damaged_region);
  return 0;
}
