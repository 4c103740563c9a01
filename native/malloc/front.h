// Front: serves one thread's calls from its heaps, with no lock and no atomic instruction.
//
// A front is open or closed. While it is open, its owner uses it by raising `busy`. To use a closed
// one, any thread takes its lock. Another thread can close it, which is how a sleeping thread's
// messages get read and its pages given back:
//
//   the owner                      a borrower
//   busy = true                    lock; open = NULL
//   if (open) use it               sync_barrier()
//   busy = false                   wait until !busy; use it; unlock
//
// The barrier makes sure that either the owner sees it closed or the borrower sees it busy. It
// stays closed until the owner's next call. A thread holds one front at a time, except to fork.

#ifndef HEAPSMITH_MALLOC_FRONT_H
#define HEAPSMITH_MALLOC_FRONT_H

#include "heaps.h"

enum { OUTBOX_SIZE = 64, INBOX_SIZE = 1024 };

// What different threads write is kept on different cache lines.
// NOLINTBEGIN(clang-analyzer-optin.performance.Padding)

// Other threads' frees of this front's blocks: a ring, which whoever holds the front reads.
typedef struct {
  Lock lock;  // for senders
  _Atomic size_t written, bytes_written;
  _Alignas(CACHE_LINE) _Atomic size_t read, bytes_read;
  _Alignas(CACHE_LINE) void *blocks[INBOX_SIZE];
} Inbox;

typedef struct {
  void *block;
  struct Front *to;
  size_t size;
} Message;

// This thread's frees of other fronts' blocks, gathered so that many travel at once.
typedef struct {
  size_t count, bytes;
  Message messages[OUTBOX_SIZE];
} Outbox;

typedef struct Front {
  Heaps heaps;
  Heap *_Atomic open;  // the current heap, or NULL
  _Atomic bool busy;
  int32_t countdown;  // to the next look at the clock and the inbox
  int32_t interval;   // what the countdown starts from
  int64_t frees;      // by this owner, up to the start of the countdown
  Millis swept;
  Outbox outbox;

  _Alignas(CACHE_LINE) Lock lock;
  int32_t owner;       // a thread's id; fronts.c keeps it, under its own lock
  bool may_be_in_use;  // it has been open since the last barrier
  // Hints, which others read without holding the front.
  _Atomic Millis active;
  _Atomic size_t live, spare, unused;  // see heaps.h
  _Atomic bool settled;  // nothing has happened to it since all its free pages went back

  _Alignas(CACHE_LINE) Inbox inbox;
} Front;

// NOLINTEND(clang-analyzer-optin.performance.Padding)

// The calling thread's own front, or else front_none, which is always closed.
extern __attribute__((visibility("hidden"))) _Thread_local Front *front_mine;
extern Front front_none;

static inline Front *front_of(const Region *region) { return (Front *)region->owner; }

static inline int64_t front_frees(const Front *front) {
  return front->frees + front->interval - front->countdown;
}

// The owner's way in. Whatever it returns, front_leave() must follow.
ALWAYS_INLINE Heap *front_enter(Front *front) {
  STORE_RELAXED(front->busy, true);
  atomic_signal_fence(memory_order_seq_cst);
  return LOAD_RELAXED(front->open);
}

ALWAYS_INLINE void front_leave(Front *front) {
  atomic_store_explicit(&front->busy, false, memory_order_release);
}

Front *front_create(void);

// The owner's way into a closed front. False, with the owner outside, if it can get no heap.
bool front_reopen(Front *front);

// Anyone's way in. It fails, and leaves the front unlocked, if the system refuses the barrier, or
// if it is in use and `waits` is false.
bool front_borrow(Front *front, bool waits);
void front_return(Front *front);

// Brings the hints of a front that is held up to date.
void front_publish(Front *front);

#endif
