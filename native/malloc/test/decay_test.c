// The rule for giving pages back, told the time by hand.

#include "testing.h"

#undef KIB
#undef MIB
#include "../decay.h"
#include "../pages.h"

static void a_page_is_old_after_the_delay(void) {
  decay_set_delay(500);
  CHECK(!decay_is_old(1000, 1499) && decay_is_old(1000, 1500));
  // Another thread may have read the clock later.
  CHECK(!decay_is_old(1001, 1000));
}

static void the_ceiling_follows_real_growth_and_falls_with_age(void) {
  CHECK(decay_excess(100 * MIB) > 90 * MIB);
  decay_raise_ceiling(100 * MIB, 0);
  CHECK(decay_excess(100 * MIB) == 0 && decay_excess(102 * MIB) > MIB);
  decay_lower_ceiling(10 * MIB, 90 * MIB);
  CHECK(decay_excess(10 * MIB) == 0 && decay_excess(12 * MIB) > MIB);
}

static void a_program_that_swings_comes_to_keep_both_sets_of_pages(void) {
  decay_raise_ceiling(100 * MIB, 0);
  size_t released = 0;
  for (size_t swing = 0; swing < 200; swing++) {
    size_t excess = decay_excess(200 * MIB);
    decay_raise_ceiling(200 * MIB - excess, excess);
    released += excess;
  }
  CHECK(released > 100 * MIB && released < 2000 * MIB && decay_excess(200 * MIB) == 0);
}

int main(int argc, char **argv) {
  static const Test tests[] = {
      TEST(a_page_is_old_after_the_delay),
      TEST(the_ceiling_follows_real_growth_and_falls_with_age),
      TEST(a_program_that_swings_comes_to_keep_both_sets_of_pages),
  };
  return run_tests(tests, COUNT(tests), argc > 1 ? argv[1] : NULL);
}
