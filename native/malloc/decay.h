// Decay: when freed pages go back to the system. It is told the time, and touches no memory.
//
// A page goes back once it has been free for the delay. It goes sooner if the process would
// otherwise grow past its ceiling, so that what one thread or one size has freed does not add to
// the peak of another.

#ifndef HEAPSMITH_MALLOC_DECAY_H
#define HEAPSMITH_MALLOC_DECAY_H

#include <stddef.h>

#include "sync.h"

enum { DEFAULT_DELAY = 1000 };

void decay_set_delay(Millis millis);
Millis decay_delay(void);

bool decay_is_old(Millis since, Millis now);

// The bytes by which `held` is over the ceiling.
size_t decay_excess(size_t held);

// Moves the ceiling, after `released` bytes have gone back early and left `held`.
void decay_raise_ceiling(size_t held, size_t released);

// Moves the ceiling, after bytes have gone back by age.
void decay_lower_ceiling(size_t held, size_t released);

#endif
