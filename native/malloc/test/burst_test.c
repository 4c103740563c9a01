// Memory goes back after a burst, with the default settings, and nobody waits while it goes.

#include "testing.h"

#include <sys/mman.h>
#include <sys/syscall.h>

enum { BLOCKS = 100000 };
static void *blocks[BLOCKS];

// About 100 MiB, in random order: a cached slot then keeps a slab of its own.
static void *allocate_burst(void *unused) {
  uint64_t state = 1;
  for (size_t at = 0; at < BLOCKS; at++) {
    size_t other = next_random(&state) % (at + 1);
    blocks[at] = blocks[other];
    blocks[other] = filled(100 + next_random(&state) % 1900, 1);
  }
  return unused;
}

static void *free_burst(void *unused) {
  for (size_t at = 0; at < BLOCKS; at++) free(blocks[at]);
  return unused;
}

static void *have_burst(void *unused) { return free_burst(allocate_burst(unused)); }

// It needs a few seconds. The count bounds the calls, and leaves a slow machine time.
static void call_rarely_until_memory_is_back(void) {
  for (size_t beat = 0; resident() > 16 * MIB; beat++) {
    CHECK(beat < 100 && usleep(200000) == 0);
    free(filled(64, 1));
  }
}

static void when_the_thread_then_calls_rarely(void) {
  have_burst(NULL);
  call_rarely_until_memory_is_back();
}

static void when_the_producer_sleeps(void) {
  run_and_sleep(allocate_burst, NULL);
  free_burst(NULL);
  call_rarely_until_memory_is_back();
}

// This thread was busy before, and so was in no hurry to look at the clock.
static void when_only_another_thread_calls_rarely(void) {
  for (size_t call = 0; call < 100; call++) free(filled(64, 1));
  run_and_sleep(have_burst, NULL);
  call_rarely_until_memory_is_back();
}

static void large_blocks_go_with_no_further_call(void) {
  for (size_t size = 100 * KIB; size < 100 * MIB; size *= 8) {
    free_chain(chain(size, 150 * MIB, NULL));
    CHECK(resident() < 40 * MIB);
  }
}

// The next two stand in for the C library's. Before one returns, a new thread must use the malloc.
static _Thread_local volatile bool is_watched;
static volatile size_t releases;

static void *serve_a_request(void *unused) {
  free(filled(300 * KIB, 1));
  return unused ? NULL : free_chain(chain(100, 100 * KIB, NULL));
}

static void let_another_thread_work(void) {
  is_watched = false;
  join(start(serve_a_request, NULL));
  is_watched = true;
  releases++;
}

// NOLINTBEGIN(readability-inconsistent-declaration-parameter-name)
EXPORTED int madvise(void *first, size_t size, int advice) {
  if (is_watched && advice == MADV_DONTNEED && size >= MIB) let_another_thread_work();
  return (int)syscall(SYS_madvise, first, size, advice);
}

EXPORTED int munmap(void *first, size_t size) {
  if (is_watched && size == 100 * MIB) let_another_thread_work();
  return (int)syscall(SYS_munmap, first, size);
}
// NOLINTEND(readability-inconsistent-declaration-parameter-name)

static void other_threads_go_on_while_pages_leave(void) {
  void *giant = malloc(100 * MIB);
  void *run = filled(20 * MIB, 1);
  is_watched = true;
  free(giant);
  CHECK(releases == 1);
  free(run);
  malloc_trim(0);
  CHECK(releases > 1);
}

int main(int argc, char **argv) {
  static const Test tests[] = {
      TEST(when_the_thread_then_calls_rarely),     TEST(when_the_producer_sleeps),
      TEST(when_only_another_thread_calls_rarely), TEST(large_blocks_go_with_no_further_call),
      TEST(other_threads_go_on_while_pages_leave),
  };
  return run_tests(tests, COUNT(tests), argc > 1 ? argv[1] : NULL);
}
