// What the malloc needs of threads: locks, a barrier and a clock. No call changes errno.

#ifndef HEAPSMITH_MALLOC_SYNC_H
#define HEAPSMITH_MALLOC_SYNC_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

// For values that order nothing else.
#define LOAD_RELAXED(place) atomic_load_explicit(&(place), memory_order_relaxed)
#define STORE_RELAXED(place, value) atomic_store_explicit(&(place), value, memory_order_relaxed)

typedef pthread_mutex_t Lock;
typedef uint64_t Millis;

// Set while this thread forks. Other libraries' fork handlers may allocate in that time.
extern _Thread_local bool sync_holds_every_lock;

static inline void lock(Lock *mutex) {
  if (!sync_holds_every_lock) pthread_mutex_lock(mutex);
}

static inline bool try_lock(Lock *mutex) {
  return sync_holds_every_lock || pthread_mutex_trylock(mutex) == 0;
}

static inline void unlock(Lock *mutex) {
  if (!sync_holds_every_lock) pthread_mutex_unlock(mutex);
}

// Whether the system offers sync_barrier(). Asked once, before any use of it.
bool sync_enable_barrier(void);

// Has every running thread pass a full memory fence, so that their own paths need none.
bool sync_barrier(void);

// Lets another thread get on; `attempt` counts the calls of one wait.
void sync_pause(uint32_t attempt);

int32_t sync_thread_id(void);
bool sync_thread_has_ended(int32_t id);

Millis sync_now(void);

#endif
