// The core's space, in the malloc: regions of up to 64 MiB, each at a multiple of 64 MiB.
//
//   | table: an entry for each page of the 64 MiB | pages ... | one unused page |   not mapped
//
// So an address leads to its entry by arithmetic, once the directory has said that it is ours. A
// page's number is the low bits of its address, and the directory has the rest.

#ifndef HEAPSMITH_MALLOC_REGIONS_H
#define HEAPSMITH_MALLOC_REGIONS_H

#include <stdatomic.h>

#include "pages.h"
#include "slab/page.h"

enum { REGION_BITS = 26, REGION_PAGES = 1 << (REGION_BITS - PAGE_BITS), REGIONS = 1 << 15 };
#define REGION_MASK (((uintptr_t)1 << REGION_BITS) - 1)

typedef Runs Core;
enum { STATE_BYTES = 1, PAGE_NUMBERS = REGIONS * REGION_PAGES - 1, MOST_STEPS = INT32_MAX };

#include "slab/slabs.h"

enum { TABLE_PAGES = REGION_PAGES * (sizeof(Page) + 1) / PAGE };

// For each region, its address | REGION_MASK. So no address matches an empty place, not even NULL.
extern __attribute__((visibility("hidden"))) _Atomic uintptr_t directory[REGIONS];

static inline bool is_in_region(uintptr_t address) {
  return atomic_load_explicit(&directory[(address >> REGION_BITS) % REGIONS],
                              memory_order_relaxed) == (address | REGION_MASK);
}

static inline Page *page_of(uintptr_t address) {
  return (Page *)(address & ~REGION_MASK) + (address >> PAGE_BITS) % REGION_PAGES;
}

// A byte for each page follows the entries: the lane of its slab.
static inline uint8_t *lane_of(uintptr_t address) {
  return (uint8_t *)((Page *)(address & ~REGION_MASK) + REGION_PAGES) +
         (address >> PAGE_BITS) % REGION_PAGES;
}

static inline PageNumber number_of(uintptr_t address) {
  return (PageNumber)(address >> PAGE_BITS & PAGE_NUMBERS);
}

static inline uint64_t address_of(Core *core, PageNumber number) {
  (void)core;
  uintptr_t last = atomic_load_explicit(&directory[number / REGION_PAGES], memory_order_relaxed);
  return last - REGION_MASK + (uintptr_t)(number % REGION_PAGES) * PAGE;
}

static inline Page *page_at(Core *core, PageNumber number) {
  return page_of(address_of(core, number));
}

static inline Runs *runs_of(Core *core) { return core; }

static inline uint8_t *record_at(Core *core, uint64_t address, uint32_t length) {
  (void)core, (void)length;
  return (uint8_t *)address;
}

static inline uint32_t *stamp_at(Core *core, PageNumber number) {
  (void)core, (void)number;
  __builtin_unreachable();
}

// One thread at a time calls these two.

// Maps a region with at least `pages` to give. Returns the first of them, or NO_PAGE.
PageNumber regions_add(Pool pool, uint32_t pages);
void regions_remove(Pool pool, PageNumber first);

// How many pages the region of this page has to give.
uint32_t regions_capacity(PageNumber number);

#endif
