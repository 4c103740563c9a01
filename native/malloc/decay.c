#include "decay.h"

enum {
  MEBIBYTE = (1 << 20) / PAGE,
  // At a new peak. Gaps of this share are soon filled, and giving them back would only cost faults.
  PEAK_SHARE = 32,
  // Large blocks fit fewer gaps, and their faults are the dearest.
  LARGE_PEAK_SHARE = 4,
  // In a heap that takes huge pages, the newest one is idle until it is filled.
  MOST_AT_PEAK = 2 * MEBIBYTE,
  HUGE_SHARE = 8,
  // After a large free, beyond a share of what is in use: room to reuse the largest run.
  KEPT_IN_SILENCE = 32 * MEBIBYTE,
  SILENCE_SHARE = 2,
};

static uint64_t least(uint64_t a, uint64_t b) { return a < b ? a : b; }
static uint64_t beyond(uint64_t value, uint64_t allowed) { return value - least(value, allowed); }

bool decay_ends_period(Decay *decay, Millis now) {
  Millis start = atomic_load_explicit(&decay->period_start, memory_order_relaxed);
  return now >= start + atomic_load_explicit(&decay->delay, memory_order_relaxed) &&
         atomic_compare_exchange_strong(&decay->period_start, &start, now);
}

uint64_t decay_after_period(const Decay *decay, Runs *runs) {
  uint64_t unneeded = decay->delay == 0 ? runs->idle : runs->fewest_idle;
  runs->fewest_idle = runs->idle;
  return unneeded;
}

uint64_t decay_after_growth(Decay *decay, const Runs *runs) {
  uint64_t held = runs->used + runs->idle;
  decay->idle_large = least(decay->idle_large, runs->idle);
  if (held <= decay->peak) return 0;
  uint64_t for_slabs = runs->used / PEAK_SHARE + least(runs->used / HUGE_SHARE, MOST_AT_PEAK);
  uint64_t for_large = least(decay->idle_large, runs->used / LARGE_PEAK_SHARE);
  uint64_t allowed = for_slabs > for_large ? for_slabs : for_large;
  uint64_t surplus = least(held - decay->peak, beyond(runs->idle, allowed));
  decay->peak = held - surplus;
  return surplus;
}

uint64_t decay_after_large_free(Decay *decay, const Runs *runs, uint64_t pages) {
  decay->idle_large = least(decay->idle_large + pages, runs->idle);
  uint64_t surplus = beyond(decay->idle_large, KEPT_IN_SILENCE + runs->used / SILENCE_SHARE);
  decay->idle_large -= surplus;
  return surplus;
}
