package io.heapsmith.internal.pool;

import java.util.List;

/** Makes the public exceptions, which this package does not know. */
public interface Failures {
  /** One allocator's open blocks, and where they were allocated; empty if that is not known. */
  record Leak(String allocator, long blocks, long bytes, String origins) {}

  /** Why a request was refused, with the figures of the allocator whose limit was hit. */
  record Refusal(
      long size,
      Cause cause,
      String allocator,
      long held,
      long limit,
      long largest,
      Usage usage,
      String sites) {}

  enum Cause {
    LIMIT,
    SYSTEM,
    /** No block can be so large, whatever the limit. */
    SIZE
  }

  RuntimeException refusal(Refusal refusal);

  RuntimeException leak(List<Leak> leaks, String sites);

  RuntimeException damage(String message);
}
