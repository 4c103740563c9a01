// A lock that needs no set-up and no memory, and sleeps in the kernel when it must wait.

#ifndef HEAPSMITH_MALLOC_LOCK_H
#define HEAPSMITH_MALLOC_LOCK_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct {
  _Atomic uint32_t state;
} Lock;

void lock(Lock *which);
bool try_lock(Lock *which);
void unlock(Lock *which);

// Whether this thread holds or awaits any lock. In a signal handler, it may.
bool holds_a_lock(void);

#endif
