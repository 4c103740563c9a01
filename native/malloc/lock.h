// A lock that needs no set-up and no memory, and sleeps in the kernel when it must wait.

#ifndef HEAPSMITH_MALLOC_LOCK_H
#define HEAPSMITH_MALLOC_LOCK_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
  _Atomic uint32_t state;
} Lock;

// Points to glibc's flag, where there is one.
extern __attribute__((visibility("hidden"))) const char *single_threaded;

// Whether the process has never had a second thread. Then nothing can race, and an atomic
// instruction, which costs more than the rest of a call, is not needed.
static inline bool is_alone(void) { return *single_threaded != 0; }

void lock(Lock *which);
bool try_lock(Lock *which);
void unlock(Lock *which);

// Whether this thread holds or awaits any lock. In a signal handler, it may.
bool holds_a_lock(void);

#endif
