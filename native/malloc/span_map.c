#include "span_map.h"

Cell *_Atomic span_map_leaves[LEAVES];

// Mapped ahead, because a block that the system has moved cannot be moved back for want of a leaf.
static Cell *spare_leaf;

bool span_map_prepare(void) {
  if (!spare_leaf) spare_leaf = (Cell *)pages_map(LEAF_CELLS * sizeof(Cell), 1);
  return spare_leaf != NULL;
}

void span_map_set(const void *address, uintptr_t entry) {
  uintptr_t cell = (uintptr_t)address / CELL;
  Cell *leaf = LOAD_RELAXED(span_map_leaves[cell / LEAF_CELLS]);
  if (!leaf) {
    leaf = spare_leaf;
    spare_leaf = NULL;
    atomic_store_explicit(&span_map_leaves[cell / LEAF_CELLS], leaf, memory_order_release);
  }
  atomic_store_explicit(&leaf[cell % LEAF_CELLS], entry, memory_order_release);
}
