// fork returns, and leaves a working malloc on both sides, whatever else is going on.

#include "filter.h"

#include <signal.h>
#include <sys/time.h>

static _Atomic bool stop;

static void fork_and_check(void (*in_child)(void)) {
  pid_t child = fork();
  if (child == 0) {
    in_child();
    _exit(0);
  }
  CHECK(status_of(child) == 0);
}

static void *_Atomic passed[64];

static void *pass_blocks(void *seed) {
  uint64_t state = (uintptr_t)seed;
  while (!stop) {
    size_t size = next_random(&state) % (next_random(&state) % 100 ? 2000 : 500000);
    free(atomic_exchange(&passed[next_random(&state) % COUNT(passed)], malloc(size)));
  }
  return NULL;
}

static void take_over(void) {
  for (size_t at = 0; at < COUNT(passed); at++) free(passed[at]);
  use_malloc();
  join(start(use_malloc_in_thread, NULL));
  malloc_trim(0);
}

static void while_others_allocate(void) {
  pthread_t threads[3];
  for (size_t at = 0; at < COUNT(threads); at++) threads[at] = start(pass_blocks, (void *)at);
  for (size_t round = 0; round < 20; round++) fork_and_check(take_over);
  stop = true;
  for (size_t at = 0; at < COUNT(threads); at++) join(threads[at]);
}

static void on_a_system_with_no_barrier(void) {
  refuse_call(SYS_membarrier);
  while_others_allocate();
}

static void *make_a_batch(void *unused) { return unused ? NULL : chain(200, MIB, NULL); }

static void pass_batches_with_no_barrier(void) {
  refuse_call(SYS_membarrier);
  for (size_t round = 0; round < 100; round++) {
    free_chain(join(start(make_a_batch, NULL)));
    if (round % 10 == 0) malloc_trim(0);
  }
  CHECK(peak_resident() < 16 * MIB);
}

static void a_child_that_loses_the_barrier_does_not_leak(void) {
  run_and_sleep(use_malloc_in_thread, NULL);
  malloc_trim(0);
  run_and_sleep(use_malloc_in_thread, NULL);
  fork_and_check(pass_batches_with_no_barrier);
}

static bool has_pool;
static size_t pools_stopped;

// As a library with a pool of threads does.
static void stop_pool(void) {
  if (!has_pool) return;
  join(start(use_malloc_in_thread, NULL));
  use_malloc();
  pools_stopped++;
}

static void register_early(void) { CHECK(pthread_atfork(stop_pool, stop_pool, stop_pool) == 0); }
RUN_EARLIEST(register_early);

static void when_an_earlier_handler_joins_a_thread(void) {
  has_pool = true;
  fork_and_check(use_malloc);
  CHECK(pools_stopped == 2);
}

static volatile sig_atomic_t forks_in_handler, is_child;

static void fork_in_handler(int signal) {
  (void)signal;
  int saved = errno;
  pid_t child = fork();
  if (child == 0) is_child = true;
  if (child != 0) CHECK(status_of(child) == 0);
  forks_in_handler++;
  errno = saved;
}

static void handle(int signal) {
  struct sigaction action = {.sa_handler = fork_in_handler, .sa_flags = SA_RESTART};
  CHECK(sigaction(signal, &action, NULL) == 0);
}

// Nearly all of this loop's time is spent under a lock. Each child finishes the interrupted call.
static void in_a_signal_handler(void) {
  handle(SIGALRM);
  for (int32_t round = 0; round < 50; round++) {
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 200}, NULL) == 0);
    while (forks_in_handler == round) free(malloc(100 * KIB));
    use_malloc();
    if (is_child) _exit(0);
  }
}

// A signal that comes during the system call is handled before the malloc has released its locks.
static void in_a_signal_handler_that_interrupts_a_fork(void) {
  if (IS_MUSL) {
    fprintf(stderr, "skipped: in a nested fork, musl loses its place among the fork handlers\n");
    return;
  }
  handle(SIGALRM);
  for (int32_t round = 0; round < 50; round++) {
    CHECK(setitimer(ITIMER_REAL, &(struct itimerval){.it_value.tv_usec = 1 + 5 * round}, NULL) ==
          0);
    while (forks_in_handler == round) {
      pid_t child = fork();
      if (child == 0) _exit(0);
      // The handler's child is not this one's parent, and then waits for nothing.
      CHECK(child > 0 && (waitpid(child, NULL, 0) == child || is_child));
    }
    use_malloc();
    if (is_child) _exit(0);
  }
}

static void *read_lines(void *stream) {
  while (!stop) {
    char *line = NULL;
    size_t size = 0;
    if (getline(&line, &size, stream) < 0) CHECK(fseek(stream, 0, SEEK_SET) == 0);
    free(line);
  }
  return NULL;
}

static void *flush_streams(void *unused) {
  while (!stop) CHECK(fflush(NULL) == 0 && usleep(20) == 0);
  return unused;
}

static void open_a_stream(void) {
  FILE *stream = fopen("/dev/null", "w");
  CHECK(stream && fclose(stream) == 0);
}

// getline() allocates under a stream's lock, and fflush(NULL) awaits that under the list's.
static void among_streams(void) {
  if (IS_MUSL) {
    fprintf(stderr, "skipped: musl lets no malloc lock the list of streams; see docs/install.md\n");
    return;
  }
  FILE *stream = fmemopen(filled(300 * KIB, 'x'), 300 * KIB, "r");
  CHECK(stream != NULL);
  pthread_t reader = start(read_lines, stream);
  pthread_t flusher = start(flush_streams, NULL);
  for (size_t round = 0; round < 100; round++) fork_and_check(open_a_stream);
  stop = true;
  join(reader);
  join(flusher);
}

int main(int argc, char **argv) {
  static const Test tests[] = {
      TEST(while_others_allocate),
      TEST(on_a_system_with_no_barrier),
      TEST(a_child_that_loses_the_barrier_does_not_leak),
      TEST(when_an_earlier_handler_joins_a_thread),
      TEST(in_a_signal_handler),
      TEST(in_a_signal_handler_that_interrupts_a_fork),
      TEST(among_streams),
  };
  return run_tests(tests, COUNT(tests), argc > 1 ? argv[1] : NULL);
}
