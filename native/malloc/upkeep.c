#define _GNU_SOURCE
#include "upkeep.h"

#include <time.h>

enum {
  // Emptying the caches interrupts every busy thread, so a short delay does not make it frequent.
  LEAST_BETWEEN_EMPTYINGS = 100,
  // A look costs about as much as a free. Looks are rare unless they could give much back.
  FREES_PER_LOOK = 1024,
  FREES_PER_LOOK_AFTER_BURST = 8,
  BURST = 16 << 20,
  // A thread that took longer than this over its last count of frees looks at every free.
  SLOW_COUNT = 50,
  // How far the heap grows between two drainings.
  GROWTH_SHARE = 32,
  LEAST_GROWTH = 32 << 10,
  LEAST_RISE_SHARE = 256,
};

static _Atomic size_t next_draining;  // bytes in use
static _Atomic Millis last_emptying;
static _Atomic bool are_counts_long;  // in any thread
static _Thread_local Millis last_look;

// An old glibc crashes if the clock is read before its own constructor, which precedes this one.
static _Atomic bool has_clock;
__attribute__((constructor)) static void start_clock(void) { has_clock = true; }

// With no clock, time stands still, and pages go back only by the other rules.
static Millis clock_now(void) {
  struct timespec now;
  if (!has_clock || clock_gettime(CLOCK_MONOTONIC_COARSE, &now) != 0) return 0;
  return (Millis)now.tv_sec * 1000 + (Millis)now.tv_nsec / 1000000;
}

static size_t after_growth(size_t used) { return used + used / GROWTH_SHARE + LEAST_GROWTH; }

// One cached slot keeps a whole slab, so each period empties the caches; the next gives back what
// that set free.
static void look_at(Millis now) {
  if (supply_ends_period(now) && now >= last_emptying + LEAST_BETWEEN_EMPTYINGS) {
    last_emptying = now;
    caches_empty();
    supply_start_period();
    next_draining = after_growth(supply_used());
  }
  supply_settle();
}

void upkeep_look(void) { look_at(clock_now()); }

// While the heap is reaching new peaks, slots that wait for a class's next burst only add to them.
// Each draining raises the mark for the next, so a heap of steady size soon has none.
void upkeep_after_taking(void) {
  size_t due = atomic_load_explicit(&next_draining, RELAXED);
  if (supply_used() >= due && atomic_compare_exchange_strong(&next_draining, &due, SIZE_MAX)) {
    caches_empty_own();
    next_draining = larger(after_growth(supply_used()), due + due / LEAST_RISE_SHARE);
  }
  upkeep_look();
}

// The thread that frees a burst may then sleep, and leave the looking to one that calls rarely and
// is far from the end of its count.
static int32_t frees_until_next_look(void) {
  size_t idle = supply_idle();
  if (idle < BURST) {
    if (!are_counts_long) are_counts_long = true;
    return FREES_PER_LOOK;
  }
  if (idle >= 2 * BURST && are_counts_long && atomic_exchange(&are_counts_long, false)) {
    caches_end_counts();
  }
  return FREES_PER_LOOK_AFTER_BURST;
}

void upkeep_look_after_frees(void) {
  Millis now = clock_now();
  look_at(now);
  int32_t frees = frees_until_next_look();
  if (now >= last_look + SLOW_COUNT) frees = 0;
  last_look = now;
  caches_count_frees(frees);
}

size_t upkeep_trim(void) {
  caches_empty();
  return supply_trim();
}
