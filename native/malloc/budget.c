#include "budget.h"

#include "sync.h"

static _Atomic size_t limit = SIZE_MAX;
static _Atomic size_t held;
static _Atomic size_t peak;

void budget_set_limit(size_t bytes) { STORE_RELAXED(limit, bytes); }

bool budget_charge(size_t bytes) {
  size_t before = LOAD_RELAXED(held);
  size_t after = 0;
  do {
    if (__builtin_add_overflow(before, bytes, &after) || !budget_could_allow(after)) return false;
  } while (!atomic_compare_exchange_weak(&held, &before, after));
  size_t highest = LOAD_RELAXED(peak);
  while (after > highest && !atomic_compare_exchange_weak(&peak, &highest, after)) continue;
  return true;
}

void budget_refund(size_t bytes) { atomic_fetch_sub(&held, bytes); }

bool budget_could_allow(size_t bytes) { return bytes <= LOAD_RELAXED(limit); }

size_t budget_held(void) { return LOAD_RELAXED(held); }

size_t budget_peak(void) { return LOAD_RELAXED(peak); }
