package io.heapsmith.internal.pool;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;

/**
 * What shapes one allocator's fronts.
 *
 * @param limit the least of its own limit and its ancestors'
 * @param callsToBias how many calls make a thread a front's owner, and then bias the lock to it
 */
public record Settings(Algorithm algorithm, Backend backend, long limit, int callsToBias) {
  /** Taking a bias away costs microseconds: about what this many calls save by having one. */
  public static final int CALLS_TO_BIAS = 512;

  Settings within(long childLimit) {
    return new Settings(algorithm, backend, Math.min(limit, childLimit), callsToBias);
  }
}
