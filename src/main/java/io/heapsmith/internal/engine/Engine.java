package io.heapsmith.internal.engine;

import org.jspecify.annotations.Nullable;

/**
 * The calls of {@code heapsmith.h} on one region, with the meanings that it gives them. Alignments
 * are valid. On a damaged region, a twin may throw {@link IndexOutOfBoundsException}.
 */
public interface Engine {
  int MAX_REGION = 0x7FFFF000;
  int MAX_ALIGNMENT = 4096;

  /** Receives the blocks of a walk. */
  interface Visitor {
    void visit(int offset, int size, boolean used);
  }

  /** The fields of {@code heapsmith_stats} that do not follow from the others. */
  record Totals(
      long used,
      long free,
      long largestFree,
      long usedBlocks,
      long freeBlocks,
      long peak,
      long failed) {}

  /** Makes the region an empty heap. */
  void create();

  /** Takes over the heap that the region holds. Returns false if it is not sound. */
  boolean open();

  long allocate(long size);

  long allocateAligned(long size, int alignment);

  long allocateZeroed(long count, long size);

  long reallocate(long block, long size);

  long reallocateAligned(long block, long size, int alignment);

  boolean free(long block);

  int allocateBatch(long[] sizes, long[] blocks, int count);

  int freeBatch(long[] blocks, int count);

  long usableSize(long block);

  void emptyCaches();

  boolean walk(Visitor visitor);

  /** Returns null on damage. */
  @Nullable Totals stats();

  /** Returns null if the heap is sound. */
  @Nullable String check();

  String dump(boolean everything);
}
