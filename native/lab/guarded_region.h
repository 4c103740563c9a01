// The memory that a plug-in is given: zeroed, and with a guard at each end that nothing may touch.

#ifndef HEAPSMITH_GUARDED_REGION_H
#define HEAPSMITH_GUARDED_REGION_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// | guard | size | slack | guard |      The slack, if any, fills the last page.
typedef struct {
  uint8_t *start;
  size_t size, slack;
} Region;

enum { GUARD_BYTES = 1 << 20 };

// The lowest address that suits the largest alignment. A pointer into a region that starts here
// fits in four bytes.
enum { LOW_START = 1 << 30 };

// The start is a multiple of the size's highest power of two, as some buddy allocators assume.
// It is `start` if there is room there; 0 leaves the choice to the kernel.
Region region_map(size_t size, uintptr_t start);

// The plug-in may have unmapped its part already.
void region_unmap(Region region);

bool region_guards(Region region, const void *address);

#endif
