#define _GNU_SOURCE
#include "lock.h"

#include <errno.h>
#include <stddef.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { OPEN, HELD, AWAITED };
// From <linux/futex.h>, which musl lacks.
enum { WAIT = 128, WAKE = 129 };
// A lock is held for about as long as this many turns take.
enum { SPINS = 100 };

static _Thread_local volatile uint32_t held;

extern char __libc_single_threaded __attribute__((weak));
const char *single_threaded = "";

__attribute__((constructor)) static void find_flag(void) {
  if (&__libc_single_threaded) single_threaded = &__libc_single_threaded;
}

// Waking early, or not at all where the call is forbidden, only makes the caller look again.
static void futex(Lock *which, int32_t operation, uint32_t value) {
  static const struct timespec longest = {.tv_nsec = 2000000};
  int saved = errno;
  if (syscall(SYS_futex, &which->state, operation, value, &longest, NULL, 0) < 0) errno = saved;
}

static bool take_if_open(Lock *which) {
  uint32_t open = OPEN;
  if (is_alone() && atomic_load_explicit(&which->state, memory_order_relaxed) == OPEN) {
    atomic_store_explicit(&which->state, HELD, memory_order_relaxed);
    atomic_signal_fence(memory_order_seq_cst);
    return true;
  }
  return atomic_compare_exchange_strong_explicit(&which->state, &open, HELD, memory_order_acquire,
                                                 memory_order_relaxed);
}

__attribute__((noinline)) static void await(Lock *which) {
  for (uint32_t spin = 0; spin < SPINS; spin++) {
#ifdef __x86_64__
    __builtin_ia32_pause();
#else
    __asm__ volatile("yield");
#endif
    if (atomic_load_explicit(&which->state, memory_order_relaxed) == OPEN && take_if_open(which)) {
      return;
    }
  }
  while (atomic_exchange_explicit(&which->state, AWAITED, memory_order_acquire) != OPEN) {
    futex(which, WAIT, AWAITED);
  }
}

void lock(Lock *which) {
  held++;
  atomic_signal_fence(memory_order_seq_cst);
  if (!take_if_open(which)) await(which);
}

bool try_lock(Lock *which) {
  held++;
  atomic_signal_fence(memory_order_seq_cst);
  if (take_if_open(which)) return true;
  held--;
  return false;
}

// An atomic exchange would double the cost of a lock. Without one, a thread that starts to wait
// between the load and the store is not woken, and sleeps its time out.
void unlock(Lock *which) {
  bool is_awaited = atomic_load_explicit(&which->state, memory_order_relaxed) == AWAITED;
  atomic_store_explicit(&which->state, OPEN, memory_order_release);
  if (is_awaited) futex(which, WAKE, 1);
  atomic_signal_fence(memory_order_seq_cst);
  held--;
}

bool holds_a_lock(void) { return held != 0; }
