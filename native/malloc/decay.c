#include "decay.h"

#include "pages.h"

// Pages given back early may be wanted again at once. The ceiling rises by this part of them, so a
// program that swings between two uses pays for a few swings and then keeps the pages of both.
enum { SWINGS = 8 };

// Growth by less than this part, or this many bytes, is not worth a search for spare pages.
enum { SLACK_PART = 128, LEAST_SLACK = 256 * KIB };

static _Atomic Millis delay = DEFAULT_DELAY;
static _Atomic size_t ceiling = 4 * MIB;

void decay_set_delay(Millis millis) { STORE_RELAXED(delay, millis); }

Millis decay_delay(void) { return LOAD_RELAXED(delay); }

bool decay_is_old(Millis since, Millis now) { return now >= since + decay_delay(); }

size_t decay_excess(size_t held) { return held - smaller(held, LOAD_RELAXED(ceiling)); }

static size_t with_slack(size_t held) { return held + larger(held / SLACK_PART, LEAST_SLACK); }

void decay_raise_ceiling(size_t held, size_t released) {
  STORE_RELAXED(ceiling, larger(LOAD_RELAXED(ceiling) + released / SWINGS, with_slack(held)));
}

void decay_lower_ceiling(size_t held, size_t released) {
  size_t before = LOAD_RELAXED(ceiling);
  if (released == 0) return;
  STORE_RELAXED(ceiling, larger(before - smaller(before, released), with_slack(held)));
}
