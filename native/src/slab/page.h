// The records of the slab core. None lies in or beside a block. Twin: SlabSpace.java.
//
// The core sees memory as numbered pages, and a table with one entry for each:
//
//   pages    |  slab of 48 B   |        large block        |    idle run     |  clean run ...
//   entries  | class | class   | LARGE |         |         | IDLE  |  IDLE   | CLEAN |
//               |  `-----'
//               `--> states: | live | cached | free | ...       in lines of a record page
//
// Every page of a slab has an entry, so that a free finds its state in one step. A large block
// marks only its first page, and a free run both of its ends. All other entries are zero.

#ifndef HEAPSMITH_SLAB_PAGE_H
#define HEAPSMITH_SLAB_PAGE_H

#include <stdbool.h>
#include <stdint.h>

#include "classes.h"

// The core's records are laid over plain bytes.
#define RECORD __attribute__((may_alias))

enum { PAGE_BITS = 12, PAGE = 1 << PAGE_BITS, NO_PAGE = 0 };
typedef uint32_t PageNumber;

// Pages of one pool never join the other, so no stale pointer to a block can reach a record.
typedef enum { BLOCKS, RECORDS } Pool;

// What a page is. Below CLASSES, it is part of a slab of that class.
enum {
  NOTHING = 0,
  LARGE = 248,    // the start of a block with a run of its own
  LINES = 249,    // a record page in use
  LEAVING = 250,  // + pool: a run on its way back to the system
  IDLE = 252,     // + pool: a free run that may be in memory
  CLEAN = 254,    // + pool: a free run that is not in memory, and reads as zeros
};

typedef struct RECORD {
  uint64_t states;  // slab: their address; LINES: a bit for each free line; LARGE: the state itself
  uint32_t magic;   // slab: 2^32 over the slot size, rounded up; else 0
  uint8_t kind;
  uint8_t lead;     // slab: how many of its pages come before this one
  uint16_t free;    // slab, first page: how many slots are free
  uint32_t length;  // in pages
  PageNumber next, previous;
  PageNumber record;  // slab, first page: the page that holds its states
} Page;

_Static_assert(sizeof(Page) == 32, "the twins and the faces know this size");

// A slot is free in its slab, waiting in a cache, or live. Only the faces make it live.
enum { FREE = 0, CACHED = 1, LIVE = 2, USE_MASK = 3 };

// What passes between slabs and caches: a block, and the address of its state.
typedef struct RECORD {
  uint64_t block, state;
} Slot;

// The slabs of one class.
typedef struct RECORD {
  PageNumber open;  // those with a free slot
  PageNumber full;  // the others; listed only where states are stamped
  uint32_t pages;   // in all of them
} Slabs;

enum { RUN_LISTS = 64, LINE = 64, LINE_ORDERS = 7 };

// Free runs of one kind, by length.
typedef struct RECORD {
  uint64_t filled;  // a bit for each list that is not empty
  PageNumber first[RUN_LISTS];
} RunLists;

// Why the last request was not met.
typedef enum {
  LACKS_BLOCK_PAGES = BLOCKS,
  LACKS_RECORD_PAGES = RECORDS,
  OVER_LIMIT,
  OVER_ALLOWANCE
} Lack;

// Everything but the table and the slabs' lists. Counts are in pages: used + idle <= limit.
typedef struct RECORD {
  uint64_t used, idle, limit;
  uint64_t fewest_idle;    // since a face last set it: this many lay unused the whole time
  uint32_t lack, lacking;  // of the last refusal: a Lack, and how many pages
  uint32_t unclean;        // of the last run that was cut: pages after this many read as zeros
  PageNumber with_lines[LINE_ORDERS];  // record pages, by their longest row of free lines
  RunLists free[4];                    // by kind - IDLE
} Runs;

// One multiplication gives a slot's number, and in its low half whether `offset` is the slot's
// start. That is exact while a slab's bytes times its slot size are at most 2^32.
static inline bool find_slot(const Page *page, uint32_t offset_in_page, uint32_t *index) {
  uint64_t product = (uint64_t)(offset_in_page + ((uint32_t)page->lead << PAGE_BITS)) * page->magic;
  *index = (uint32_t)(product >> 32);
  return (uint32_t)product < page->magic;
}

#endif
