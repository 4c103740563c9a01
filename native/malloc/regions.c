#include "regions.h"

#define LARGEST_REGION (REGION_MASK + 1)
#define SMALLEST_REGION MIB

// How many places are tried one by one.
enum { MOST_GUESSES = 1024 };

_Atomic uintptr_t directory[REGIONS];
static size_t mapped[2];

static _Atomic uintptr_t *place_of(const uint8_t *start) {
  return &directory[((uintptr_t)start >> REGION_BITS) % REGIONS];
}

// Under a limit on addresses or on locked memory, there may be no room for the slack that aligning
// takes. The system fills addresses downwards, so those below its own choice are mostly free.
static uint8_t *map_by_guessing(size_t size) {
  uint8_t *probe = pages_map(size, 1);
  if (!probe) return NULL;
  pages_unmap(probe, size);
  uintptr_t guess = (uintptr_t)probe & ~REGION_MASK;
  for (uint32_t tried = 0; tried < MOST_GUESSES && guess > LARGEST_REGION; tried++) {
    guess -= LARGEST_REGION;
    if (*place_of((uint8_t *)guess) == 0 && pages_map_at((uint8_t *)guess, size)) {
      return (uint8_t *)guess;
    }
  }
  return NULL;
}

static uint8_t *map_region(size_t size) {
  uint8_t *start = pages_map(size, LARGEST_REGION);
  if (start && *place_of(start) == 0) return start;
  if (start) pages_unmap(start, size);
  return map_by_guessing(size);
}

// Each region doubles the pool's addresses, so they stay in step with its use.
PageNumber regions_add(Pool pool, uint32_t pages) {
  size_t least = align_up((size_t)(TABLE_PAGES + pages + 1) * PAGE, SMALLEST_REGION);
  size_t size = larger(mapped[pool], pool == BLOCKS ? HUGE_PAGE : SMALLEST_REGION);
  size = smaller(larger(size, 2 * least - SMALLEST_REGION), LARGEST_REGION);
  uint8_t *start = NULL;
  while (!(start = map_region(size))) {
    if (size == least) return NO_PAGE;
    size = larger(align_up(size / 2, SMALLEST_REGION), least);
  }
  // Where huge pages are the default, a program's first block would cost two of them.
  pages_prefer_huge(start, size, false);
  // No run starts on the table's first page, so that page's entry can hold the region's length.
  page_of((uintptr_t)start)->length = (uint32_t)(size / PAGE);
  mapped[pool] += size;
  *place_of(start) = (uintptr_t)start | REGION_MASK;
  return number_of((uintptr_t)start) + TABLE_PAGES;
}

uint32_t regions_capacity(PageNumber number) {
  return page_at(NULL, number - number % REGION_PAGES)->length - TABLE_PAGES - 1;
}

void regions_remove(Pool pool, PageNumber first) {
  uint8_t *start = (uint8_t *)address_of(NULL, first - TABLE_PAGES);
  size_t size = (size_t)page_of((uintptr_t)start)->length * PAGE;
  *place_of(start) = 0;
  mapped[pool] -= size;
  pages_unmap(start, size);
}
