// A doubly linked list whose nodes start with | next | previous |. Twin: Lists.java.
// `head` is the offset of a word in the heap's header.

#ifndef HEAPSMITH_LIST_H
#define HEAPSMITH_LIST_H

#include "region.h"

enum { NEXT = 0, PREVIOUS = WORD };

ALWAYS_INLINE void list_push(Heap *heap, Offset head, Offset node) {
  Offset next = load(heap, head);
  store(heap, node + NEXT, next);
  store(heap, node + PREVIOUS, NONE);
  if (next != NONE) store(heap, next + PREVIOUS, node);
  store(heap, head, node);
}

// Returns whether the list is now empty.
ALWAYS_INLINE bool list_remove(Heap *heap, Offset head, Offset node) {
  Offset next = load(heap, node + NEXT);
  Offset previous = load(heap, node + PREVIOUS);
  if (next != NONE) store(heap, next + PREVIOUS, previous);
  store(heap, previous != NONE ? previous + NEXT : head, next);
  return (next | previous) == NONE;
}

// If this holds for each node in turn, the list has no ring.
static inline bool list_follows(const Heap *heap, Offset node, Offset previous) {
  return holds(heap, node, 2 * WORD) && load(heap, node + PREVIOUS) == previous;
}

#endif
