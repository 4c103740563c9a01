#define _GNU_SOURCE
#include "sync.h"

#include <errno.h>
#include <linux/membarrier.h>
#include <sched.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

_Thread_local bool sync_holds_every_lock;

// Returns the error, or 0. Unlike the C library's wrappers, it is no cancellation point.
static int32_t ask(long call, long first, long second) {
  int saved = errno;
  int32_t error = syscall(call, first, second, 0L) < 0 ? errno : 0;
  errno = saved;
  return error;
}

bool sync_enable_barrier(void) {
  return ask(SYS_membarrier, MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED, 0) == 0;
}

bool sync_barrier(void) { return ask(SYS_membarrier, MEMBARRIER_CMD_PRIVATE_EXPEDITED, 0) == 0; }

void sync_pause(uint32_t attempt) {
  // Yielding alone would never let a thread of lower priority run.
  static const struct timespec nap = {.tv_nsec = 50000};
  ask(attempt < 16 ? SYS_sched_yield : SYS_nanosleep, (long)&nap, 0);
}

int32_t sync_thread_id(void) { return (int32_t)syscall(SYS_gettid); }

bool sync_thread_has_ended(int32_t id) { return ask(SYS_tgkill, getpid(), id) == ESRCH; }

Millis sync_now(void) {
  struct timespec now;
  if (clock_gettime(CLOCK_MONOTONIC_COARSE, &now) != 0) return 0;
  return (Millis)now.tv_sec * 1000 + (Millis)now.tv_nsec / 1000000;
}
