// Huge pages save faults and address translations, but one touched byte costs 2 MiB. So slabs get
// them, as they are filled densely, and large blocks only in a program that fills what it takes.

#ifndef HEAPSMITH_MALLOC_HUGE_H
#define HEAPSMITH_MALLOC_HUGE_H

#include "pages.h"

// For the whole huge pages in a range.
void huge_prefer(uintptr_t start, uintptr_t end);

// For pages that go back. Left advised, the system would fill them in again.
void huge_forgo(uintptr_t start, uintptr_t end);

// Compares what is resident with `held`, the bytes that the program has had time to fill.
void huge_observe(size_t held);

// Whether a new block should get huge pages. It observes too.
bool huge_is_earned(size_t size, size_t held);

#endif
