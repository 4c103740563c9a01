// One cache, on stand-ins for the shelves and the supply.

#include "testing.h"

#include "../cache.h"

enum { CLASS = 1, SLOTS = 1000 };

const uint32_t slot_sizes[CLASSES] = {[CLASS] = SMALLEST_SLOT};

static Cache cache;
static bool is_supply_spent;
static uint32_t pushed, times_returned[SLOTS];

void *supply_take_record(size_t size) {
  CHECK(size <= PAGE);
  return is_supply_spent ? NULL : malloc(PAGE);
}

void supply_give_record(void *record, size_t size) {
  (void)size;
  free(record);
}

uint32_t shelves_take(uint32_t lane, uint32_t size_class, Slot *slots, uint32_t most) {
  (void)lane, (void)size_class, (void)slots, (void)most;
  return 0;
}

void shelves_return(uint32_t size_class, const Slot *slots, uint32_t count) {
  CHECK(size_class == CLASS);
  for (uint32_t at = 0; at < count; at++) times_returned[slots[at].block]++;
}

void shelves_put(uint32_t size_class, const Slot *slots, uint32_t count) {
  shelves_return(size_class, slots, count);
}

static void push_until(uint32_t end, size_t worth) {
  for (; pushed < end; pushed++) {
    Slot slot = {.block = pushed};
    if (bin_push(&cache.bins[CLASS], slot)) continue;
    cache_flush(&cache, CLASS, (Grant){.spare = MIB, .worth = worth}, slot);
  }
}

static void deepen_and_then_halve(bool with_spent_supply) {
  push_until(100, MIB);
  CHECK(cache.depths[CLASS] >= 64);
  is_supply_spent = with_spent_supply;
  push_until(SLOTS, 0);
  cache_drain(&cache);
  for (uint32_t at = 0; at < SLOTS; at++) CHECK(times_returned[at] == 1);
}

static void a_bin_whose_misses_come_late_closes(void) {
  deepen_and_then_halve(false);
  CHECK(cache.granted == 0 && cache_all_granted() == 0);
}

static void a_bin_that_cannot_be_halved_returns_each_slot_once(void) {
  deepen_and_then_halve(true);
}

int main(int argc, char **argv) {
  static const Test tests[] = {
      TEST(a_bin_whose_misses_come_late_closes),
      TEST(a_bin_that_cannot_be_halved_returns_each_slot_once),
  };
  return run_tests(tests, COUNT(tests), argc > 1 ? argv[1] : NULL);
}
