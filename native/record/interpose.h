// What the recorder's C++ operators need from its malloc family.
#ifndef HEAPSMITH_INTERPOSE_H
#define HEAPSMITH_INTERPOSE_H

#include <stddef.h>
#include <stdint.h>

#define EXPORT __attribute__((visibility("default")))

// How many of the recorder's functions this thread is in. Only the outermost call is logged.
extern _Thread_local uint32_t depth;

// The last block that this thread gave to `leave_with`.
extern _Thread_local const void *last_logged;

// Starts the recorder if need be, and adds one to `depth`.
void enter(void);

// Logs the block unless it is NULL, takes one from `depth`, and returns the block.
void *leave_with(void *block, size_t size);

// Between `enter` and taking one from `depth`, and before the block is freed.
void note_free(void *block);

// Looks up the operators that are next in line. Call once, at the start.
void find_next_operators(void);

#endif
