// Heapsmith's malloc: its figures and its settings, from the program that runs on it.
//
// A program that includes this needs no library to link, and runs on any malloc. On another one,
// heapsmith_malloc_is_active() is false and the other calls fail and change nothing.
//
// To find a preloaded malloc, the code must be position-independent (-fPIE or -fPIC), as most
// compilers make it by default. Any thread may make these calls, but not from a signal handler.

#ifndef HEAPSMITH_MALLOC_H
#define HEAPSMITH_MALLOC_H

#include <stdbool.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
  HEAPSMITH_MALLOC_IS_ACTIVE = 0,
  HEAPSMITH_MALLOC_LIVE = 1,
  HEAPSMITH_MALLOC_HELD = 2,
  HEAPSMITH_MALLOC_TRIM = 3,
  HEAPSMITH_MALLOC_SET_DELAY = 4
};

// What the calls below are made of. Returns -1 for an unknown request or a bad value. It is weak:
// its address is null where the library is not loaded.
__attribute__((weak, visibility("default"))) int64_t heapsmith_malloc_control(int32_t request,
                                                                              int64_t value);

// Whether this process's malloc is Heapsmith's. The library may be loaded behind another malloc.
static inline bool heapsmith_malloc_is_active(void) {
  return heapsmith_malloc_control && heapsmith_malloc_control(HEAPSMITH_MALLOC_IS_ACTIVE, 0) == 1;
}

// The bytes in blocks that have not been freed; -1 on another malloc. No other thread is paused.
static inline int64_t heapsmith_malloc_live(void) {
  return heapsmith_malloc_is_active() ? heapsmith_malloc_control(HEAPSMITH_MALLOC_LIVE, 0) : -1;
}

// The live bytes, and the free memory and bookkeeping that the malloc keeps; -1 on another malloc.
static inline int64_t heapsmith_malloc_held(void) {
  return heapsmith_malloc_is_active() ? heapsmith_malloc_control(HEAPSMITH_MALLOC_HELD, 0) : -1;
}

// Gives free pages back to the system now. Returns false on another malloc.
static inline bool heapsmith_malloc_trim(void) {
  return heapsmith_malloc_is_active() && heapsmith_malloc_control(HEAPSMITH_MALLOC_TRIM, 0) == 0;
}

// Sets how long freed pages stay, unused, before they go back to the system. Returns false on
// another malloc, or if the delay is negative.
static inline bool heapsmith_malloc_give_back_after(int64_t milliseconds) {
  return heapsmith_malloc_is_active() &&
         heapsmith_malloc_control(HEAPSMITH_MALLOC_SET_DELAY, milliseconds) == 0;
}

#ifdef __cplusplus
}
#endif

#endif
