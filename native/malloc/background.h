// The optional thread that gives pages back while the program makes no calls.

#ifndef HEAPSMITH_MALLOC_BACKGROUND_H
#define HEAPSMITH_MALLOC_BACKGROUND_H

// Called by the main thread, as the library is loaded.
void background_start(void);

// A child of fork starts with no thread, as some system calls demand. It gets one from the first
// wake after it has taken enough memory to need it. Call that from an allocation, with no lock
// held.
void background_after_fork(void);
void background_wake(void);

#endif
