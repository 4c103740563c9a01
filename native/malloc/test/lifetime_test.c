// Calls at awkward moments: around fork, before main, in the loader, as threads end, after exit.

#include "testing.h"

#include <dlfcn.h>
#include <limits.h>
#include <linux/filter.h>
#include <linux/seccomp.h>
#include <stddef.h>
#include <sys/prctl.h>
#include <sys/syscall.h>

static void use_malloc(void) {
  for (size_t size = 1; size < 2 * MIB; size *= 10) free(realloc(filled(size, 1), 2 * size));
}

static void *use_malloc_in_thread(void *unused) {
  use_malloc();
  return unused;
}

static void *from_before_libraries;

// This runs before any library's constructor, so these fork handlers run inside the malloc's own.
static void before_libraries(void) {
  CHECK(pthread_atfork(use_malloc, use_malloc, use_malloc) == 0);
  from_before_libraries = filled(100, 3);
}

#ifdef __GLIBC__
#define EARLIEST ".preinit_array"
#else
#define EARLIEST ".init_array"  // musl runs nothing of a program's before its libraries
#endif
__attribute__((section(EARLIEST), used)) static void (*const earliest)(void) = before_libraries;

static void before_main(void) {
  CHECK(from_before_libraries && is_all(from_before_libraries, 100, 3));
  free(from_before_libraries);
}

static void *_Atomic passed[64];
static _Atomic bool stop;

static void *pass_blocks(void *seed) {
  uint64_t state = (uintptr_t)seed;
  while (!stop) {
    size_t size = next_random(&state) % (next_random(&state) % 100 ? 2000 : 500000);
    free(atomic_exchange(&passed[next_random(&state) % COUNT(passed)], malloc(size)));
  }
  return NULL;
}

static void fork_while_others_allocate(void) {
  pthread_t threads[3];
  for (size_t at = 0; at < COUNT(threads); at++) threads[at] = start(pass_blocks, (void *)at);
  for (size_t round = 0; round < 30; round++) {
    pid_t child = fork();
    if (child == 0) {
      for (size_t at = 0; at < COUNT(passed); at++) free(passed[at]);
      use_malloc();
      join(start(use_malloc_in_thread, NULL));
      malloc_trim(0);
      _exit(0);
    }
    CHECK(status_of(child) == 0);
  }
  stop = true;
  for (size_t at = 0; at < COUNT(threads); at++) join(threads[at]);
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

static void more_threads_than_fronts(void) {
  static pthread_t threads[1100];
  CHECK(pthread_barrier_init(&all_have_allocated, NULL, COUNT(threads)) == 0);
  for (size_t at = 0; at < COUNT(threads); at++) threads[at] = start(allocate_and_wait, NULL);
  for (size_t at = 0; at < COUNT(threads); at++) {
    void *block = join(threads[at]);
    CHECK(is_all(block, 100, 9));
    free(block);
  }
}

static void forbid_barrier(void) {
  struct sock_filter rules[] = {
      BPF_STMT(BPF_LD | BPF_W | BPF_ABS, offsetof(struct seccomp_data, nr)),
      BPF_JUMP(BPF_JMP | BPF_JEQ | BPF_K, SYS_membarrier, 0, 1),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ERRNO | ENOSYS),
      BPF_STMT(BPF_RET | BPF_K, SECCOMP_RET_ALLOW),
  };
  struct sock_fprog filter = {COUNT(rules), rules};
  CHECK(prctl(PR_SET_NO_NEW_PRIVS, 1L, 0L, 0L, 0L) == 0);
  CHECK(prctl(PR_SET_SECCOMP, (long)SECCOMP_MODE_FILTER, &filter) == 0);
}

static void on_a_system_with_no_barrier(void) {
  forbid_barrier();
  CHECK(execl("/proc/self/exe", "lifetime_test", "fork_while_others_allocate", (char *)NULL) == 0);
}

int main(int argc, char **argv) {
  static const Test tests[] = {
      TEST(before_main),
      TEST(fork_while_others_allocate),
      TEST(from_dlopen),
      TEST(after_exit),
      TEST(from_thread_local_destructors),
      TEST(more_threads_than_fronts),
      TEST(on_a_system_with_no_barrier),
  };
  return run_tests(tests, COUNT(tests), argc > 1 ? argv[1] : NULL);
}
