package io.heapsmith.internal.pool;

import static io.heapsmith.internal.slab.Classes.CLASSES;

/** What the supply keeps for one allocator, under its lock. No two allocators share a slab. */
final class Tenant {
  private static final int[] NO_SLABS = {};

  final int number;
  final long tag;
  final Budget budget;

  /** The least of its own limit and its ancestors'. */
  final long limit;

  /** For each class, the three fields of the core's Slabs. Class 0 has the large blocks. */
  int[] slabs = NO_SLABS;

  long unusedInSlabs;

  Tenant(int number, Budget budget, long limit) {
    this.number = number;
    this.tag = State.tagOf(number);
    this.budget = budget;
    this.limit = limit;
  }

  int[] slabsToChange() {
    if (slabs == NO_SLABS) slabs = new int[3 * CLASSES];
    return slabs;
  }
}
