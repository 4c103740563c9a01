// Which thread has which front. A front outlives its thread, blocks and all, and the next thread
// to start takes it over.

#ifndef HEAPSMITH_MALLOC_FRONTS_H
#define HEAPSMITH_MALLOC_FRONTS_H

#include "front.h"

// Threads beyond this number share a few fronts by their locks, and so do threads that are ending.
enum { MOST_OWNED = 1024, SHARED_FRONTS = 16 };

void fronts_start(void);

// Enters this thread's own front, and first finds it one if need be: `wished`, if that has no
// owner. NULL if it cannot have one.
Front *fronts_enter_slowly(Front *wished);

ALWAYS_INLINE Front *fronts_enter(Front *wished) {
  Front *front = front_mine;
  if (LIKELY(front_enter(front))) return front;
  front_leave(front);
  return fronts_enter_slowly(wished);
}

// Gives this thread's front up for another, if that has no owner. No front may be held.
void fronts_move_to(Front *wished);

bool fronts_is_entered(void);

// For a thread with no front of its own. NULL if the system refuses the memory for one.
Front *fronts_borrow_shared(void);

// Fronts are never removed, so any thread may go through them.
size_t fronts_count(void);
Front *fronts_at(size_t index);

#endif
