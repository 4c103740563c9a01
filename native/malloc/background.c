#define _GNU_SOURCE
#include "background.h"

#include <errno.h>
#include <pthread.h>
#include <signal.h>
#include <time.h>

#include "upkeep.h"

enum {
  SHORTEST_SLEEP = 10,
  LONGEST_SLEEP = 500,
  WORTH_A_THREAD = 4 << 20,
  SMALL_STACK = 256 << 10
};

static bool is_wanted;
static _Atomic size_t starts_at = SIZE_MAX;  // bytes in use
static _Atomic bool has_main_ended;
static pthread_key_t main_ending;

static void note_end_of_main(void *unused) {
  (void)unused;
  has_main_ended = true;
}

// A main thread that has ended is still counted. If the count cannot be read, the answer is no: it
// is better to stop giving back than to keep a process from ending.
static bool has_program_threads(void) { return pages_status("Threads:") > 2; }

static void *run(void *unused) {
  while (!has_main_ended || has_program_threads()) {
    Millis pause = smaller(larger(supply_delay() / 2, SHORTEST_SLEEP), LONGEST_SLEEP);
    struct timespec time = {.tv_nsec = (long)pause * 1000000};
    if (nanosleep(&time, NULL) != 0 && errno != EINTR) break;
    upkeep_look();
  }
  return unused;
}

// The thread takes none of the program's signals.
static int start_thread(const pthread_attr_t *attributes) {
  sigset_t all;
  sigset_t before;
  pthread_t thread;
  sigfillset(&all);
  int error = pthread_sigmask(SIG_SETMASK, &all, &before);
  if (error != 0) return error;
  error = pthread_create(&thread, attributes, run, NULL);
  if (error == 0) error = pthread_detach(thread);
  return pthread_sigmask(SIG_SETMASK, &before, NULL) | error;
}

// A small stack may not hold the program's thread-local variables; then it gets the usual one.
static void start(void) {
  int saved = errno;
  pthread_attr_t small;
  bool is_started = false;
  if (pthread_attr_init(&small) == 0) {
    is_started = pthread_attr_setstacksize(&small, SMALL_STACK) == 0 && start_thread(&small) == 0;
    pthread_attr_destroy(&small);
  }
  if (!is_started && start_thread(NULL) != 0) {
    report_line("cannot start the background thread: pages go back only during calls");
  }
  errno = saved;
}

void background_start(void) {
  is_wanted = pthread_key_create(&main_ending, note_end_of_main) == 0 &&
              pthread_setspecific(main_ending, &main_ending) == 0;
  if (is_wanted) {
    start();
  } else {
    report_line("no thread-specific key is left: there will be no background thread");
  }
}

// The thread that forked is the child's main thread.
void background_after_fork(void) {
  has_main_ended = false;
  if (is_wanted && pthread_setspecific(main_ending, &main_ending) == 0) {
    starts_at = supply_used() + WORTH_A_THREAD;
  }
}

void background_wake(void) {
  size_t due = atomic_load_explicit(&starts_at, RELAXED);
  if (due != SIZE_MAX && supply_used() >= due && atomic_exchange(&starts_at, SIZE_MAX) == due) {
    start();
  }
}
