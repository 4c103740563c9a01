// The slabs of each class, under a lock of the class's own, behind a shelf. Batches pass over the
// shelf from one cache to another by a copy, and no slab is touched.
//
// Slabs and shelves are kept in lanes, and a thread takes from its own lane first. So threads that
// share no blocks share few pages and cache lines. A lane owns nothing: any thread frees into any
// lane, and uses any lane's room before the class wastes much.

#ifndef HEAPSMITH_MALLOC_SHELVES_H
#define HEAPSMITH_MALLOC_SHELVES_H

#include "supply.h"

// The most slots that a shelf, or one bin of a cache, holds: a page of them.
enum { DEEPEST = PAGE / sizeof(Slot) };

enum { LANES = 32 };

// slot_size(), as a table.
extern __attribute__((visibility("hidden"))) const uint32_t slot_sizes[CLASSES];

static inline uint32_t deepest(uint32_t size_class) {
  enum { MOST_BYTES = 128 << 10 };
  return (uint32_t)smaller(DEEPEST, MOST_BYTES / slot_sizes[size_class]);
}

// Each of these three takes the index of a class.

// Stores at most `most` slots, the best last. Returns how many; 0 if there is no room.
uint32_t shelves_take(uint32_t lane, uint32_t size_class, Slot *slots, uint32_t most);

// For slots that another cache may soon want.
void shelves_put(uint32_t size_class, const Slot *slots, uint32_t count);

// Frees them in their slabs.
void shelves_return(uint32_t size_class, const Slot *slots, uint32_t count);

void shelves_empty(void);

// The bytes of slots that are live or in a cache. It takes no lock.
size_t shelves_handed_out(void);

void shelves_each_lock(void (*visit)(Lock *));

#endif
