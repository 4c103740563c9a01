// Freed memory is used again, whoever frees it, and goes back to the system.

#include "testing.h"

static void *leave_blocks(void *unused) { return unused ? NULL : chain(200, 50 * KIB, NULL); }

static void threads_come_and_go(void) {
  for (size_t generation = 0; generation < 500; generation++) {
    pthread_t threads[4];
    for (size_t at = 0; at < COUNT(threads); at++) threads[at] = start(leave_blocks, NULL);
    for (size_t at = 0; at < COUNT(threads); at++) free_chain(join(threads[at]));
  }
  CHECK(peak_resident() < 12 * MIB);
}

static void *call_and_meet(void *barrier) {
  for (size_t call = 0; call < 100; call++) free(filled(3000, 1));
  int result = pthread_barrier_wait(barrier);
  CHECK(result == 0 || result == PTHREAD_BARRIER_SERIAL_THREAD);
  return NULL;
}

// Each cache takes a page, and more for its bins.
static void the_caches_of_ended_threads_go_back(void) {
  pthread_t threads[200];
  pthread_barrier_t all_started;
  CHECK(pthread_barrier_init(&all_started, NULL, COUNT(threads)) == 0);
  for (size_t at = 0; at < COUNT(threads); at++) threads[at] = start(call_and_meet, &all_started);
  for (size_t at = 0; at < COUNT(threads); at++) join(threads[at]);
  malloc_trim(0);
  CHECK(mallinfo2().arena < COUNT(threads) * 2 * KIB);
}

enum { MESSAGES = 200000 };
static void *_Atomic ring[2048];

static void *only_free(void *unused) {
  for (size_t at = 0; at < MESSAGES; at++) {
    void *block = NULL;
    while (!(block = atomic_exchange(&ring[at % COUNT(ring)], NULL))) sched_yield();
    free(block);
  }
  return unused;
}

static void one_allocates_and_another_frees(void) {
  pthread_t consumer = start(only_free, NULL);
  uint64_t state = 1;
  for (size_t at = 0; at < MESSAGES; at++) {
    void *block = filled(next_random(&state) % (at % 256 ? 1000 : 100000), 1);
    while (ring[at % COUNT(ring)]) sched_yield();
    ring[at % COUNT(ring)] = block;
  }
  join(consumer);
  CHECK(peak_resident() < 16 * MIB);
}

static void *burst(void *unused) { return unused ? NULL : free_chain(chain(300, 32 * MIB, NULL)); }

static void what_one_thread_freed_does_not_add_to_the_peak_of_another(void) {
  run_and_sleep(burst, NULL);
  free_chain(chain(300, 32 * MIB, NULL));
  CHECK(peak_resident() < 52 * MIB);
}

static void what_one_size_freed_does_not_add_to_the_peak_of_another(void) {
  free_chain(chain(300, 32 * MIB, NULL));
  free_chain(chain(MIB, 32 * MIB, NULL));
  CHECK(peak_resident() < 52 * MIB);
}

// The untouched block lifts the ceiling, so that it is not what sends the idle pages back.
static void a_growing_heap_takes_the_place_of_idle_runs(void) {
  void *untouched = malloc(64 * MIB);
  void *large = chain(MIB, 32 * MIB, NULL);
  free_chain(large);
  free(untouched);
  chain(300, 32 * MIB, NULL);
  CHECK(peak_resident() < 44 * MIB);
}

static void blocks_that_grow_and_go_leave_no_pile_of_idle_pages(void) {
  static uint8_t *blocks[16];
  static size_t sizes[COUNT(blocks)];
  uint64_t state = 1;
  for (size_t step = 0; step < 3000; step++) {
    size_t at = next_random(&state) % COUNT(blocks);
    if (sizes[at] == 2 * MIB) {
      free(blocks[at]);
      blocks[at] = NULL;
      sizes[at] = 0;
    }
    CHECK((blocks[at] = realloc(blocks[at], sizes[at] + 256 * KIB)) != NULL);
    memset(blocks[at] + sizes[at], 1, 256 * KIB);
    sizes[at] += 256 * KIB;
  }
  CHECK(peak_resident() < 36 * MIB);
}

// As the nodes of a list in Redis do.
static void slots_that_grow_by_long_steps_get_no_spare_room(void) {
  void *block = NULL;
  for (size_t size = 1000; size <= 8000; size += 1000) {
    CHECK((block = realloc(block, size)) != NULL);
    CHECK(malloc_usable_size(block) <= size + size / 8);
  }
  free(block);
}

static void trim_gives_back_at_once(void) {
  size_t before = resident();
  run_and_sleep(burst, NULL);
  free_chain(chain(MIB, 32 * MIB, NULL));
  join(start(free_chain, chain(48, 48 * MIB, NULL)));
  CHECK(malloc_trim(0) == 1 && resident() < before + 2 * MIB);
  CHECK(malloc_trim(0) == 0);
}

// More than one region holds.
static void a_heap_may_hold_gigabytes(void) {
  static uint8_t *blocks[10000];
  for (size_t round = 0; round < 2; round++) {
    for (size_t at = 0; at < COUNT(blocks); at++) {
      CHECK((blocks[at] = malloc(250 * KIB)) != NULL);
      blocks[at][0] = (uint8_t)at;
    }
    CHECK(mallinfo2().arena + mallinfo2().hblkhd < COUNT(blocks) * 260 * KIB);
    for (size_t at = 0; at < COUNT(blocks); at++) {
      CHECK(blocks[at][0] == (uint8_t)at);
      free(blocks[at]);
    }
  }
  CHECK(peak_resident() < 150 * MIB);
}

static void *do_a_job(void *seed) {
  uint64_t state = (uintptr_t)seed;
  void *buffers[300];
  for (size_t at = 0; at < COUNT(buffers); at++) {
    buffers[at] = filled(4 * KIB + next_random(&state) % (72 * KIB), 1);
    if (at % 20 == 0) filled(32 + next_random(&state) % 400, 1);  // a result, which stays
  }
  for (size_t at = 0; at < COUNT(buffers); at++) free(buffers[at]);
  return NULL;
}

// A job takes 12 MiB.
static void a_pool_that_takes_turns_needs_room_for_one_job(void) {
  for (size_t thread = 0; thread < 32; thread++) run_and_sleep(do_a_job, (void *)thread);
  CHECK(peak_resident() < 36 * MIB);
}

static void *consume(void *messages) {
  for (void **message = messages; *message; message++) free(*message);
  return NULL;
}

// With no bound on their sum, the caches would keep most of the 300 MiB.
static void many_consumers_keep_little_between_them(void) {
  uint64_t state = 1;
  for (size_t thread = 0; thread < 150; thread++) {
    void *messages[101] = {0};
    for (size_t at = 0; at < 100; at++) {
      messages[at] = filled(2 * KIB + next_random(&state) % (38 * KIB), 1);
    }
    run_and_sleep(consume, messages);
  }
  CHECK(peak_resident() < 32 * MIB);
}

static void aligned_pages_waste_nothing(void) {
  for (size_t page = 0; page < 32 * MIB / 4096; page++) {
    void *block = aligned_alloc(4096, 4096);
    CHECK(block != NULL);
    memset(block, 1, 4096);
  }
  CHECK(peak_resident() < 40 * MIB);
}

static void calloc_leaves_new_pages_untouched(void) {
  for (size_t stack = 0; stack < 1000; stack++) {
    uint8_t *block = calloc(1, 200 * KIB);
    CHECK(block != NULL);
    block[200 * KIB - 1] = 1;
  }
  CHECK(peak_resident() < 8 * MIB + 1000 * (size_t)getpagesize());
}

int main(int argc, char **argv) {
  static const Test tests[] = {
      TEST(threads_come_and_go),
      TEST(the_caches_of_ended_threads_go_back),
      TEST(one_allocates_and_another_frees),
      TEST(what_one_thread_freed_does_not_add_to_the_peak_of_another),
      TEST(what_one_size_freed_does_not_add_to_the_peak_of_another),
      TEST(a_growing_heap_takes_the_place_of_idle_runs),
      TEST(blocks_that_grow_and_go_leave_no_pile_of_idle_pages),
      TEST(a_pool_that_takes_turns_needs_room_for_one_job),
      TEST(many_consumers_keep_little_between_them),
      TEST(aligned_pages_waste_nothing),
      TEST(calloc_leaves_new_pages_untouched),
      TEST(slots_that_grow_by_long_steps_get_no_spare_room),
      TEST(trim_gives_back_at_once),
      TEST(a_heap_may_hold_gigabytes),
  };
  return run_tests(tests, COUNT(tests), argc > 1 ? argv[1] : NULL);
}
