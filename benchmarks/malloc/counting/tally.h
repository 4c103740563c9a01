// Counts the locks and cache lines that pass between threads. Only one thread may run at a time.

#ifndef HEAPSMITH_COUNTING_TALLY_H
#define HEAPSMITH_COUNTING_TALLY_H

#include <stdint.h>

enum { MOST_THREADS = 64, NO_THREAD = -1 };

// The number of the thread that is inside the malloc. Nothing is counted while it is NO_THREAD.
extern int32_t tally_thread;

typedef struct {
  uint64_t class_locks, supply_locks, other_locks, busiest_lock;
  uint64_t writes;        // to a line that another thread wrote last
  uint64_t reads;         // the first of a line since another thread wrote it
  uint64_t busiest_line;  // its part of `writes`
} Tally;

// Returns the counts since the last call.
Tally tally_take(void);

#endif
