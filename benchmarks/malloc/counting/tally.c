// Stands in for ThreadSanitizer's runtime, which the compiler calls at every access to memory. The
// linker's --wrap leads the malloc's locks and copies here too.

#define _GNU_SOURCE
#include "tally.h"

#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "../../../native/malloc/caches.h"
#include "../../../native/malloc/giants.h"

enum { PLACE_BITS = 22, PLACES = 1 << PLACE_BITS };

typedef struct {
  uintptr_t number;
  uint64_t readers;  // a bit for each thread that has a copy
  uint32_t writes;
  uint32_t acquisitions;  // of a lock: those have places of their own, by their address
  int32_t writer;
} Place;

int32_t tally_thread = NO_THREAD;

static Place places[PLACES];
static uint32_t places_used;
static Tally tally;

static Place *place_of(uintptr_t number) {
  uint64_t at = number * 0x9E3779B97F4A7C15U >> (64 - PLACE_BITS);
  while (places[at].number != number && places[at].number != 0) at = (at + 1) % PLACES;
  if (places[at].number == number) return &places[at];
  if (++places_used > PLACES / 2) {
    fputs("the malloc touched more cache lines than the tally has room for\n", stderr);
    _Exit(1);
  }
  places[at] = (Place){.number = number, .writer = NO_THREAD};
  return &places[at];
}

// ---- Cache lines ----

static void touch(const volatile void *address, size_t size, bool is_write) {
  if (tally_thread == NO_THREAD || size == 0) return;
  uint64_t self = UINT64_C(1) << tally_thread;
  uintptr_t last = ((uintptr_t)address + size - 1) / LINE;
  for (uintptr_t number = (uintptr_t)address / LINE; number <= last; number++) {
    Place *line = place_of(number);
    bool is_foreign = line->writer != NO_THREAD && line->writer != tally_thread;
    if (is_write) {
      tally.writes += is_foreign;
      line->writes += is_foreign;
      line->writer = tally_thread;
      line->readers = self;
    } else {
      tally.reads += is_foreign && !(line->readers & self);
      line->readers |= self;
    }
  }
}

// NOLINTBEGIN(bugprone-macro-parentheses)

#define UPDATE(bits, name, result)                                                        \
  uint##bits##_t __tsan_atomic##bits##_##name(uint##bits##_t *at, uint##bits##_t value) { \
    touch(at, sizeof *at, true);                                                          \
    uint##bits##_t old = *at;                                                             \
    *at = (uint##bits##_t)(result);                                                       \
    return old;                                                                           \
  }

// A comparison that fails takes the line all the same.
#define COMPARE(bits, name)                                                       \
  bool __tsan_atomic##bits##_##name(uint##bits##_t *at, uint##bits##_t *expected, \
                                    uint##bits##_t value) {                       \
    touch(at, sizeof *at, true);                                                  \
    bool matches = *at == *expected;                                              \
    *expected = *at;                                                              \
    if (matches) *at = value;                                                     \
    return matches;                                                               \
  }

#define PLAIN(bytes)                                                   \
  void __tsan_read##bytes(const void *at) { touch(at, bytes, false); } \
  void __tsan_write##bytes(const void *at) { touch(at, bytes, true); }

#define ACCESSES(bytes, bits)                                           \
  PLAIN(bytes)                                                          \
  uint##bits##_t __tsan_atomic##bits##_load(const uint##bits##_t *at) { \
    touch(at, bytes, false);                                            \
    return *at;                                                         \
  }                                                                     \
  UPDATE(bits, store, value)                                            \
  UPDATE(bits, exchange, value)                                         \
  UPDATE(bits, fetch_add, old + value)                                  \
  UPDATE(bits, fetch_sub, old - value)                                  \
  UPDATE(bits, fetch_or, old | value)                                   \
  UPDATE(bits, fetch_and, (old) & (value))                              \
  COMPARE(bits, compare_exchange_strong)                                \
  COMPARE(bits, compare_exchange_weak)

// NOLINTEND(bugprone-macro-parentheses)

ACCESSES(1, 8)
ACCESSES(2, 16)
ACCESSES(4, 32)
ACCESSES(8, 64)
PLAIN(16)

void __tsan_read_range(const void *at, size_t size) { touch(at, size, false); }
void __tsan_write_range(const void *at, size_t size) { touch(at, size, true); }
void __tsan_init(void) {}
void __tsan_atomic_signal_fence(void) {}
void __tsan_atomic_thread_fence(void) {}

void *__real_memmove(void *to, const void *from, size_t size);
void *__real_memset(void *to, int byte, size_t size);

void *__wrap_memmove(void *to, const void *from, size_t size) {
  touch(from, size, false);
  touch(to, size, true);
  return __real_memmove(to, from, size);
}

void *__wrap_memcpy(void *to, const void *from, size_t size) {
  return __wrap_memmove(to, from, size);
}

void *__wrap_memset(void *to, int byte, size_t size) {
  touch(to, size, true);
  return __real_memset(to, byte, size);
}

// The calls stand for a few milliseconds, however long the counting takes. So no period ends.
int __wrap_clock_gettime(clockid_t clock, struct timespec *now) {
  (void)clock;
  *now = (struct timespec){0};
  return 0;
}

// ---- Locks ----

// No line has such a number.
static Place *place_of_lock(const Lock *which) { return place_of(~(uintptr_t)which); }

void __real_lock(Lock *which);
bool __real_try_lock(Lock *which);

void __wrap_lock(Lock *which) {
  if (tally_thread != NO_THREAD) place_of_lock(which)->acquisitions++;
  __real_lock(which);
}

bool __wrap_try_lock(Lock *which) {
  if (tally_thread != NO_THREAD) place_of_lock(which)->acquisitions++;
  return __real_try_lock(which);
}

static uint64_t *lock_sum;

static void add_lock(Lock *which) {
  uint32_t acquisitions = place_of_lock(which)->acquisitions;
  *lock_sum += acquisitions;
  tally.busiest_lock = larger(tally.busiest_lock, acquisitions);
}

// A cache's own lock is on none of these lists.
Tally tally_take(void) {
  lock_sum = &tally.class_locks;
  shelves_each_lock(add_lock);
  lock_sum = &tally.supply_locks;
  supply_each_lock(add_lock);
  lock_sum = &tally.other_locks;
  caches_each_lock(add_lock);
  giants_each_lock(add_lock);
  for (Place *place = places; place < places + PLACES; place++) {
    if (place->number == 0) continue;
    tally.busiest_line = larger(tally.busiest_line, place->writes);
    place->writes = place->acquisitions = 0;
  }
  Tally taken = tally;
  tally = (Tally){0};
  return taken;
}
