package io.heapsmith;

import java.time.Duration;
import java.util.List;

/**
 * A stack that holds live bytes of an allocator. The figures are estimates from samples.
 *
 * @param stack the caller of {@code allocate}, or of an adapter, first; at most 64 frames
 * @param bytes the bytes in its live blocks
 * @param blocks how many of its blocks are live
 * @param dropped the part of {@code bytes} in Blocks that were collected without being closed
 * @param age the mean age of its live bytes, which keeps rising at a leak
 */
public record AllocationSite(
    List<StackTraceElement> stack, long bytes, long blocks, long dropped, Duration age) {
  /** Copies the stack. */
  public AllocationSite {
    stack = List.copyOf(stack);
  }
}
