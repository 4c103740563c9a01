// Stands in for the malloc lab's header, which is mostly for its driver.

#pragma once

#ifndef ALIGNMENT
#define ALIGNMENT 8
#endif
#ifndef MAX_HEAP
#define MAX_HEAP (20 << 20)
#endif
