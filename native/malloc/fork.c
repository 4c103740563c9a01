// fork takes every lock but the caches' own. The other threads' caches stay in the child, and are
// emptied like any that is idle; one that was locked is never touched again.
//
// The locks must be taken last of all, as glibc takes its malloc's: after every other fork handler,
// which may wait for a thread that allocates, and after the lock on the list of streams.

#define _GNU_SOURCE
#include "fork.h"

#include <dlfcn.h>
#include <errno.h>
#include <pthread.h>

#include "background.h"
#include "caches.h"
#include "giants.h"
#include "heapsmith.h"

typedef void (*Handler)(void);

// glibc's; they are NULL on another C library.
extern void _IO_list_lock(void) __attribute__((weak));
extern void _IO_list_unlock(void) __attribute__((weak));
extern void _IO_list_resetlock(void) __attribute__((weak));

// What each fork in progress has locked, the latest in the lowest bits: a signal handler may fork
// in the midst of a fork.
enum { MALLOC = 1, STREAMS = 2, BITS_PER_FORK = 2 };
static _Thread_local volatile uint64_t locked;

static void each_lock(void (*visit)(Lock *)) {
  caches_each_lock(visit);
  giants_each_lock(visit);
  shelves_each_lock(visit);
  supply_each_lock(visit);
}

// In a signal handler that has interrupted the malloc, this thread would wait for itself. Parent
// and child then each finish the interrupted call when the handler returns.
static void before_fork(void) {
  bool locks_malloc = !holds_a_lock();
  bool locks_streams = locks_malloc && _IO_list_lock && !is_alone();
  locked = locked << BITS_PER_FORK | (locks_malloc ? MALLOC : 0) | (locks_streams ? STREAMS : 0);
  if (locks_streams) _IO_list_lock();
  if (locks_malloc) each_lock(lock);
}

static void after_fork(Handler unlock_streams) {
  if (locked & MALLOC) each_lock(unlock);
  if (locked & STREAMS) unlock_streams();
  locked >>= BITS_PER_FORK;
}

static void in_parent(void) { after_fork(_IO_list_unlock); }

static void in_child(void) {
  after_fork(_IO_list_resetlock);
  background_after_fork();
}

#if defined __GLIBC__ && !defined __SANITIZE_THREAD__

// pthread_atfork() comes here. Handlers run in reverse order before a fork, so ours go in first.
HEAPSMITH_API int __register_atfork(Handler before, Handler parent, Handler child, void *library);

static union {
  void *symbol;
  int (*call)(Handler, Handler, Handler, void *);
} glibc_register;

static void register_ours(void) {
  glibc_register.symbol = dlsym(RTLD_NEXT, "__register_atfork");
  if (!glibc_register.symbol || glibc_register.call(before_fork, in_parent, in_child, NULL) != 0) {
    report_line("cannot register the fork handlers: a fork among threads may hang");
  }
}

int __register_atfork(Handler before, Handler parent, Handler child, void *library) {
  fork_register_handlers();
  return glibc_register.symbol ? glibc_register.call(before, parent, child, library) : ENOMEM;
}

#else

static void register_ours(void) {
  if (pthread_atfork(before_fork, in_parent, in_child) != 0) {
    report_line("cannot register the fork handlers: a fork among threads may hang");
  }
}

#endif

void fork_register_handlers(void) {
  static pthread_once_t once = PTHREAD_ONCE_INIT;
  if (pthread_once(&once, register_ours) != 0) report_line("cannot register the fork handlers");
}
