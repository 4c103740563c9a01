// Limits and settings. CMakeLists.txt runs each test under its own.

#include "testing.h"

static void *allocate_a_little(void *unused) { return unused ? NULL : filled(1000, 1); }

// The limit is 128 MiB, of which the program and its libraries need some.
static void refuses_at_the_limit_and_recovers(void) {
  static const size_t sizes[] = {100, MIB, 5000, 200 * KIB};
  free(join(start(allocate_a_little, NULL)));
  for (size_t at = 0; at < COUNT(sizes); at++) {
    size_t got = 0;
    void *blocks = chain(sizes[at], 1024 * MIB, &got);
    CHECK(errno == ENOMEM && got > 80 * MIB && got <= 128 * MIB);
    CHECK(realloc(blocks, 64 * MIB) == NULL && errno == ENOMEM);
    free_chain(blocks);
  }
  CHECK(peak_resident() < 133 * MIB);
}

static void *_Atomic passed[512];

// At most 4 KiB each, so all that is live stays under a quarter of a limit of 16 MiB.
static void *pass_blocks(void *seed) {
  uint64_t state = (uintptr_t)seed;
  for (size_t step = 0; step < 10000; step++) {
    void *block = filled(16 + next_random(&state) % 4000, 1);
    free(atomic_exchange(&passed[next_random(&state) % COUNT(passed)], block));
    if (step % 500 == 0) CHECK(usleep(100) == 0);
  }
  return NULL;
}

static void many_threads_are_not_refused_far_below_the_limit(void) {
  pthread_t threads[64];
  for (size_t at = 0; at < COUNT(threads); at++) threads[at] = start(pass_blocks, (void *)at);
  for (size_t at = 0; at < COUNT(threads); at++) join(threads[at]);
}

static void *burst(void *unused) { return unused ? NULL : free_chain(chain(300, 16 * MIB, NULL)); }

static void burst_and_await_fall(bool calls) {
  size_t before = resident();
  void *small = chain(300, 16 * MIB, NULL);
  void *large = chain(MIB, 16 * MIB, NULL);
  run_and_sleep(burst, NULL);
  free_chain(small);
  free_chain(large);
  while (resident() > before + 3 * MIB) {
    if (calls) free(malloc(1));
    usleep(1000);
  }
}

static void gives_back_by_age_with_no_thread(void) {
  burst_and_await_fall(true);
  CHECK(process_status("Threads:") == 2);
}

static void gives_back_in_silence_even_in_a_child(void) {
  pid_t child = fork();
  burst_and_await_fall(false);
  CHECK(child == 0 || status_of(child) == 0);
}

static void *outlive(void *main_thread) {
  join(*(pthread_t *)main_thread);
  use_malloc();
  CHECK(puts("outlived") >= 0);
  return NULL;
}

// The line is flushed only by an orderly exit.
static void ends_with_its_last_thread(void) {
  static pthread_t main_thread;
  CHECK(process_status("Threads:") == 2);
  main_thread = pthread_self();
  start(outlive, &main_thread);
  pthread_exit(NULL);
}

// Unsharing the address space needs no privilege, and like unsharing users it needs a lone thread.
// A container may forbid the call altogether.
static void a_child_starts_with_no_thread(void) {
  pid_t child = fork();
  use_malloc();
  CHECK(process_status("Threads:") == (child == 0 ? 1 : 2));
  CHECK(child == 0 ? unshare(CLONE_VM) == 0 || errno == EPERM : status_of(child) == 0);
}

static void keeps_young_pages(void) {
  for (size_t size = 300; size < 4 * MIB; size *= 3000) {
    malloc_trim(0);
    free_chain(chain(size, 16 * MIB, NULL));
    usleep(20000);
    free_chain(chain(100, 100000, NULL));
    CHECK(resident() > 15 * MIB);
  }
}

static void leaves_a_mebibyte(void) { CHECK(malloc(MIB) != NULL && fclose(stderr) == 0); }

int main(int argc, char **argv) {
  static const Test tests[] = {
      TEST(refuses_at_the_limit_and_recovers),
      TEST(gives_back_by_age_with_no_thread),
      TEST(gives_back_in_silence_even_in_a_child),
      TEST(many_threads_are_not_refused_far_below_the_limit),
      TEST(ends_with_its_last_thread),
      TEST(a_child_starts_with_no_thread),
      TEST(keeps_young_pages),
      TEST(leaves_a_mebibyte),
  };
  return argc == 2 ? run_tests(tests, COUNT(tests), argv[1]) : 2;
}
