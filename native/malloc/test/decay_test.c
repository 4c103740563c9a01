// The rules for giving pages back, told the time and the counts by hand.

#include "testing.h"

#include "../decay.h"

enum { MEBIBYTE = 256 };

static void a_period_lasts_for_the_delay_and_ends_once(void) {
  Decay decay = {.delay = 500, .period_start = 1000};
  CHECK(!decay_ends_period(&decay, 1499));
  // Another thread may have read the clock earlier.
  CHECK(!decay_ends_period(&decay, 999));
  CHECK(decay_ends_period(&decay, 1500) && !decay_ends_period(&decay, 1500));
}

static void only_what_lay_idle_for_a_whole_period_goes(void) {
  Decay decay = {.delay = 500};
  Runs runs = {.idle = 900, .fewest_idle = 100};
  CHECK(decay_after_period(&decay, &runs) == 100);
  CHECK(decay_after_period(&decay, &runs) == 900);
}

static void with_no_delay_everything_goes(void) {
  Decay decay = {.delay = 0};
  Runs runs = {.idle = 900};
  CHECK(decay_ends_period(&decay, 0) && decay_after_period(&decay, &runs) == 900);
}

static void idle_pages_pay_for_a_new_peak(void) {
  Decay decay = {.peak = 100 * MEBIBYTE};
  CHECK(decay_after_growth(&decay, &(Runs){.used = 40 * MEBIBYTE, .idle = 60 * MEBIBYTE}) == 0);
  CHECK(decay_after_growth(&decay, &(Runs){.used = 50 * MEBIBYTE, .idle = 60 * MEBIBYTE}) ==
        10 * MEBIBYTE);
  CHECK(decay.peak == 100 * MEBIBYTE);
  CHECK(decay_after_growth(&decay, &(Runs){.used = 200 * MEBIBYTE, .idle = MEBIBYTE}) == 0);
  CHECK(decay.peak == 201 * MEBIBYTE);
}

static void large_frees_leave_little_but_small_ones_may_wait(void) {
  Decay decay = {0};
  CHECK(decay_after_large_free(&decay, &(Runs){.idle = 500 * MEBIBYTE}, 30 * MEBIBYTE) == 0);
  CHECK(decay_after_large_free(&decay, &(Runs){.idle = 530 * MEBIBYTE}, 30 * MEBIBYTE) ==
        28 * MEBIBYTE);
}

int main(void) {
  static const Test tests[] = {
      TEST(a_period_lasts_for_the_delay_and_ends_once),
      TEST(only_what_lay_idle_for_a_whole_period_goes),
      TEST(with_no_delay_everything_goes),
      TEST(idle_pages_pay_for_a_new_peak),
      TEST(large_frees_leave_little_but_small_ones_may_wait),
  };
  return run_tests(tests, COUNT(tests), NULL);
}
