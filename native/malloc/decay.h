// When idle pages go back to the system. It is told the time and the counts, and answers in pages.

#ifndef HEAPSMITH_MALLOC_DECAY_H
#define HEAPSMITH_MALLOC_DECAY_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "slab/page.h"

typedef uint64_t Millis;
enum { DEFAULT_DELAY = 1000 };

typedef struct {
  _Atomic Millis delay, period_start;
  uint64_t peak;        // of the pages held
  uint64_t idle_large;  // how many of the idle pages large blocks left
} Decay;

// True for one caller, once the period has lasted for the delay. A new period then begins.
bool decay_ends_period(Decay *decay, Millis now);

// By age: the pages that lay idle for the whole period that has ended.
uint64_t decay_after_period(const Decay *decay, Runs *runs);

// New pages were taken. The process does not reach a new peak while many others lie idle.
uint64_t decay_after_growth(Decay *decay, const Runs *runs);

// A large block was freed. The program may make no further call, so little of that may wait.
uint64_t decay_after_large_free(Decay *decay, const Runs *runs, uint64_t pages);

#endif
