package io.heapsmith;

/**
 * An allocator's figures, its children's included. While other threads work, they may come from
 * slightly different moments.
 *
 * @param requested the bytes in open blocks
 * @param liveBlocks how many blocks are open
 * @param cached the bytes of closed blocks that wait in caches
 * @param held the most that can be resident now: all of the above, free space and bookkeeping
 * @param peak the most that {@code held} has been
 * @param limit the most that {@code held} may be; {@link Long#MAX_VALUE} for no limit
 * @param failures how many requests were not met
 * @param mappings how many times it has taken new pages from the system; if it keeps rising, the
 *     allocator is thrashing
 * @param algorithm the algorithm in use
 * @param backend the backend in use
 */
public record AllocatorStats(
    long requested,
    long liveBlocks,
    long cached,
    long held,
    long peak,
    long limit,
    long failures,
    long mappings,
    Algorithm algorithm,
    Backend backend) {}
