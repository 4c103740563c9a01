// Calls at awkward moments: before main, in the loader, as threads end, after exit.

#include "testing.h"

#include <dlfcn.h>
#include <limits.h>

static void *from_before_libraries;

static void before_libraries(void) { from_before_libraries = filled(100, 3); }
RUN_EARLIEST(before_libraries);

static void before_main(void) {
  CHECK(from_before_libraries && is_all(from_before_libraries, 100, 3));
  free(from_before_libraries);
}

static void from_dlopen(void) {
  for (size_t round = 0; round < 10; round++) {
    void *module = dlopen(MODULE, RTLD_NOW);
    CHECK(module != NULL);
    void *(*touch)(void *) = NULL;
    *(void **)&touch = dlsym(module, "module_touch");
    CHECK(touch != NULL);
    join(start(touch, NULL));
    CHECK(dlclose(module) == 0);
  }
}

static pthread_key_t key;
static size_t first_round_to_allocate;
static _Atomic size_t rounds_that_allocated;

static void on_thread_end(void *round) {
  if ((size_t)round >= first_round_to_allocate) {
    use_malloc();
    rounds_that_allocated++;
  }
  if ((size_t)round < PTHREAD_DESTRUCTOR_ITERATIONS) pthread_setspecific(key, (uint8_t *)round + 1);
}

static void *set_key(void *unused) {
  CHECK(pthread_setspecific(key, (void *)1) == 0);
  return unused;
}

// A thread whose first call is in the last round gets no destructor of the malloc's.
static void from_thread_local_destructors(void) {
  CHECK(pthread_key_create(&key, on_thread_end) == 0);
  for (size_t thread = 0; thread < 300; thread++) {
    first_round_to_allocate = thread % 2 ? 1 : PTHREAD_DESTRUCTOR_ITERATIONS;
    join(start(set_key, NULL));
  }
  CHECK(rounds_that_allocated == 150 * (1 + (size_t)PTHREAD_DESTRUCTOR_ITERATIONS));
  CHECK(peak_resident() < 16 * MIB);
}

// Streams are flushed last of all, after every library's destructor.
static ssize_t on_last_flush(void *block, const char *bytes, size_t size) {
  free(block);
  use_malloc();
  _exit(size == 1 && bytes[0] == 'x' ? 0 : 1);
}

static void after_exit(void) {
  FILE *stream = fopencookie(filled(10, 1), "w", (cookie_io_functions_t){.write = on_last_flush});
  CHECK(stream && fputc('x', stream) == 'x' && atexit(use_malloc) == 0);
  exit(1);
}

static pthread_barrier_t all_have_allocated;

static void *allocate_and_wait(void *unused) {
  void *block = filled(100, 9);
  pthread_barrier_wait(&all_have_allocated);
  free(filled(100, 1));
  return unused ? NULL : block;
}

static void in_a_thousand_threads_at_once(void) {
  static pthread_t threads[1000];
  CHECK(pthread_barrier_init(&all_have_allocated, NULL, COUNT(threads)) == 0);
  for (size_t at = 0; at < COUNT(threads); at++) threads[at] = start(allocate_and_wait, NULL);
  for (size_t at = 0; at < COUNT(threads); at++) {
    void *block = join(threads[at]);
    CHECK(is_all(block, 100, 9));
    free(block);
  }
}

int main(int argc, char **argv) {
  static const Test tests[] = {
      TEST(before_main),
      TEST(from_dlopen),
      TEST(after_exit),
      TEST(from_thread_local_destructors),
      TEST(in_a_thousand_threads_at_once),
  };
  return run_tests(tests, COUNT(tests), argc > 1 ? argv[1] : NULL);
}
