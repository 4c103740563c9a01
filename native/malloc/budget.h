// Budget: counts the bytes held from the system against the limit. It knows nothing of placement.

#ifndef HEAPSMITH_MALLOC_BUDGET_H
#define HEAPSMITH_MALLOC_BUDGET_H

#include <stdbool.h>
#include <stddef.h>

void budget_set_limit(size_t bytes);

// False, with nothing counted, if that would pass the limit.
bool budget_charge(size_t bytes);
void budget_refund(size_t bytes);

// Whether the limit would allow this much with nothing else held.
bool budget_could_allow(size_t bytes);

size_t budget_held(void);
size_t budget_peak(void);

#endif
