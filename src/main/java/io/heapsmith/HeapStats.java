package io.heapsmith;

/**
 * A heap's figures at one moment. Sizes are usable bytes, and {@code capacity = used + free +
 * bookkeeping}.
 *
 * @param capacity the region's size
 * @param used the bytes in live blocks
 * @param free the bytes in free blocks
 * @param bookkeeping headers, maps, padding: all that is neither used nor free
 * @param largestFree the largest request that would be met now
 * @param usedBlocks how many blocks are live
 * @param freeBlocks how many blocks are free
 * @param peak the most that {@code used} has been since the heap was built
 * @param failed how many requests were not met since the heap was built
 */
public record HeapStats(
    long capacity,
    long used,
    long free,
    long bookkeeping,
    long largestFree,
    long usedBlocks,
    long freeBlocks,
    long peak,
    long failed) {
  /** {@return the share of free bytes that lie outside the largest free block, from 0 to 1} */
  public double fragmentation() {
    return free == 0 ? 0 : 1 - (double) largestFree / free;
  }
}
