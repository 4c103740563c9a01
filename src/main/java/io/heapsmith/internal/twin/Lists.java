package io.heapsmith.internal.twin;

import static io.heapsmith.internal.twin.Region.NONE;
import static io.heapsmith.internal.twin.Region.WORD;

/** A doubly linked list whose nodes start with their two links. C: list.h. */
final class Lists {
  static final int NEXT = 0;
  static final int PREVIOUS = WORD;

  private Lists() {}

  static void push(Region heap, int head, int node) {
    int next = heap.load(head);
    heap.store(node + NEXT, next);
    heap.store(node + PREVIOUS, NONE);
    if (next != NONE) heap.store(next + PREVIOUS, node);
    heap.store(head, node);
  }

  /** Returns whether the list is now empty. */
  static boolean remove(Region heap, int head, int node) {
    int next = heap.load(node + NEXT);
    int previous = heap.load(node + PREVIOUS);
    if (next != NONE) heap.store(next + PREVIOUS, previous);
    heap.store(previous != NONE ? previous + NEXT : head, next);
    return (next | previous) == NONE;
  }

  /** If this holds for each node in turn, the list has no ring. */
  static boolean follows(Region heap, int node, int previous) {
    return heap.holds(node, 2 * WORD) && heap.load(node + PREVIOUS) == previous;
  }
}
