// Stamps, by which a stale handle is told from a live one. Twin: Stamps.java.
//
//   a handle          | stamp: 20 | the block's address in the core's pages: 44 |
//   a stamped state   | stamp: 20 | the face's own: 42                 | use: 2 |
//   a stamp           | era: 3 | worn: 1 | count: 16 |
//
// Each free gives a state the next stamp. The count goes round, and sets `worn` when it first does.
// A page remembers where its slots' stamps got to, so the next slab or large block there goes on
// from that; after a worn stamp, in the next era. So an address has the same stamp again only
// after its page has seen 65,536 more frees.

#ifndef HEAPSMITH_SLAB_STAMPS_H
#define HEAPSMITH_SLAB_STAMPS_H

#include "space.h"

enum { STAMP_SHIFT = 44, STAMP_MASK = (1 << 20) - 1, WORN = 1 << 16 };

// The first stamp that the page's next use may have. Called only where states are stamped.
static inline uint32_t *stamp_at(Core *core, PageNumber number);

static inline uint32_t next_stamp(uint32_t stamp) {
  return (stamp & ~(WORN - 1U)) | ((stamp & (WORN - 1U)) + 1);
}

// A state that starts in this page is going away, with this stamp.
static inline void remember_stamp(Core *core, PageNumber number, uint32_t stamp) {
  if (stamp > *stamp_at(core, number)) *stamp_at(core, number) = stamp;
}

static inline uint64_t first_stamp(Core *core, PageNumber number) {
  uint32_t *stamp = stamp_at(core, number);
  if ((*stamp & WORN) != 0) *stamp = ((*stamp | (WORN - 1U)) + 1) & STAMP_MASK;
  return *stamp;
}

#endif
