// Upkeep: applies decay's rule to the fronts and the spans. The program's own calls drive it, so it
// needs no thread. No front may be held when these are called, but for upkeep_own().

#ifndef HEAPSMITH_MALLOC_UPKEEP_H
#define HEAPSMITH_MALLOC_UPKEEP_H

#include "front.h"

// A thread that calls often looks at the clock once in this many frees; one that calls seldom, at
// each of them.
enum { LONGEST_INTERVAL = 256 };

// For a front that is held, when its countdown has run out: reads its inbox, and sweeps it if a
// delay has passed. Returns the time.
Millis upkeep_own(Front *front);

// Gives back what is old among the spans, and in fronts whose threads sleep or have ended.
void upkeep_others(Millis now);

// Gives back pages to make up for growth: idle spans for the bytes that a heap has `gained`, and
// whatever is spare if the process is past its ceiling.
void upkeep_growth(size_t gained);

// Has every message read, so that every bad free made so far is found. Unless it `waits`, it
// passes over the fronts that are in use.
void upkeep_deliver(bool waits);

// Delivers, and gives back every free page. Returns their bytes.
size_t upkeep_trim(void);

// Starts a thread that does the upkeep while the program makes no calls.
void upkeep_start_thread(void);

#endif
