package io.heapsmith.internal.twin;

import org.jspecify.annotations.Nullable;

/** How the free blocks of a boundary-tag heap are found. C: the index_ calls of tags.h. */
interface FreeIndex {
  /** Where the index's fields start, in every heap's header. */
  int INDEX = 2 * Region.WORD;

  /** The offset just past the index's fields in the heap's header. */
  int end();

  void insert(int block, int size);

  void remove(int block, int size);

  /** Checks the index's own order, and tallies its blocks. */
  @Nullable String check(Tally indexed);
}
