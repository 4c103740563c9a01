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

static void *sleep_after_burst(void *barrier) {
  free_chain(chain(300, 16 * MIB, NULL));
  pthread_barrier_wait(barrier);
  for (;;) pause();
  return NULL;
}

static void burst_and_await_fall(bool calls) {
  static pthread_barrier_t done;
  size_t before = resident();
  void *small = chain(300, 16 * MIB, NULL);
  void *large = chain(MIB, 16 * MIB, NULL);
  CHECK(pthread_barrier_init(&done, NULL, 2) == 0);
  start(sleep_after_burst, &done);
  pthread_barrier_wait(&done);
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
      TEST(keeps_young_pages),
      TEST(leaves_a_mebibyte),
  };
  return argc == 2 ? run_tests(tests, COUNT(tests), argv[1]) : 2;
}
