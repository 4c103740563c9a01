// One process's calls, in a file that is mapped shared: the kernel keeps what was stored there
// however the process ends. EventLog.java reads it.
//
//   FOLDER/TIME-PID.events:  | LogHeader | Event | Event | ... | room for more |
//
// The log opens at the first call after an exec or a fork, so each has a file of its own.
#ifndef HEAPSMITH_EVENT_LOG_H
#define HEAPSMITH_EVENT_LOG_H

#include <stdbool.h>
#include <stdint.h>

// Every call is written as result = realloc(old, size): a malloc has no old, a free no result.
typedef struct {
  uint64_t old, size, result;
} Event;

typedef struct {
  _Atomic uint64_t events;  // counts an event only once it is whole
  char program[16];
  char problem[64];  // why the log ends early; empty if it does not
} LogHeader;

// Call once, before any other thread exists. The logs go in the folder of the file `neighbour`.
void log_start(const char *neighbour);

// The log's order is the order in which threads hold this lock.
void log_lock(void);
void log_unlock(void);

// Needs the lock. Leaves errno alone. If the log cannot grow it ends, and the program goes on.
void log_append(Event event);

#endif
