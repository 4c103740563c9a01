package io.heapsmith;

/**
 * One block of a heap, live or free.
 *
 * @param offset where its usable bytes start in the region
 * @param size its usable bytes; for a free block, the largest request that it can meet
 * @param used whether it is live
 */
public record BlockInfo(long offset, long size, boolean used) {}
