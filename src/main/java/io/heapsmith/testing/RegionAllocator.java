package io.heapsmith.testing;

/**
 * An allocator that {@link AllocatorCheck} can examine. It hands out parts of one buffer, and names
 * each block by its offset there.
 */
public interface RegionAllocator {
  /** What a request that is not met returns. */
  long NO_BLOCK = -1;

  /**
   * Takes a block.
   *
   * @param size from 0 to {@link Long#MAX_VALUE}; 0 may be refused
   * @return the block's offset, or {@link #NO_BLOCK}
   */
  long allocate(long size);

  /**
   * Gives a block back.
   *
   * @param block always a live block
   */
  void free(long block);

  /**
   * Resizes a block and keeps its bytes. Unless this is overridden, resizing is not checked.
   *
   * @param block always a live block
   * @param size above 0
   * @return the block's new offset, or {@link #NO_BLOCK} with the old block still live
   */
  default long reallocate(long block, long size) {
    throw new UnsupportedOperationException();
  }
}
