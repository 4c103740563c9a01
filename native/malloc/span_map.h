// Says what any address belongs to, without reading the memory there.
//
// The address space is cut into cells. A region has an entry in each cell that it has committed.
// A large block has one in the cell where it starts: being at least a cell long, it starts there
// alone.
//
//   a region:       | the address of its Region                | 0 |
//   a large block:  | its size | its page within the cell      | 1 |      size 0: it was freed

#ifndef HEAPSMITH_MALLOC_SPAN_MAP_H
#define HEAPSMITH_MALLOC_SPAN_MAP_H

#include "pages.h"
#include "sync.h"

enum { ADDRESS_BITS = 48, CELL_BITS = 18, LEAF_BITS = 15 };
enum { CELL = 1 << CELL_BITS, LEAF_CELLS = 1 << LEAF_BITS, LARGE_ENTRY = 1 };
enum { LEAVES = 1 << (ADDRESS_BITS - CELL_BITS - LEAF_BITS) };

typedef _Atomic uintptr_t Cell;

extern __attribute__((visibility("hidden"))) Cell *_Atomic span_map_leaves[LEAVES];

// 0 if there is no entry. It needs no lock.
static inline uintptr_t span_map_get(const void *address) {
  uintptr_t cell = (uintptr_t)address / CELL;
  if (cell / LEAF_CELLS >= LEAVES) return 0;
  Cell *leaf = atomic_load_explicit(&span_map_leaves[cell / LEAF_CELLS], memory_order_acquire);
  return leaf ? atomic_load_explicit(&leaf[cell % LEAF_CELLS], memory_order_acquire) : 0;
}

// These two are called under the lock of the spans. One set may follow each prepare that succeeds;
// a cell that has had an entry needs no prepare.
bool span_map_prepare(void);
void span_map_set(const void *address, uintptr_t entry);

#endif
