package io.heapsmith;

import java.util.Locale;

/**
 * An {@link Allocator} has no room for a request. It is still usable, and every block is intact.
 */
public final class AllocationFailedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final long size;
  private final long held;
  private final long limit;

  AllocationFailedException(long size, AllocatorStats stats, boolean bySystem) {
    super("cannot allocate " + bytes(size) + ": " + reason(size, stats, bySystem));
    this.size = size;
    this.held = stats.held();
    this.limit = stats.limit();
  }

  private static String reason(long size, AllocatorStats stats, boolean bySystem) {
    if (size > Allocator.MAX_BLOCK_SIZE)
      return "a block holds at most " + bytes(Allocator.MAX_BLOCK_SIZE);
    String blocks =
        String.format(
            Locale.ROOT,
            " (%s in %,d %s)",
            bytes(stats.requested()),
            stats.liveBlocks(),
            stats.liveBlocks() == 1 ? "block" : "blocks");
    if (bySystem && size <= stats.limit() - stats.held())
      return "the system refused more memory, with " + bytes(stats.held()) + " in use" + blocks;
    return bytes(stats.held())
        + " of the "
        + bytes(stats.limit())
        + " limit is in use"
        + blocks
        + "; close blocks or raise limit()";
  }

  private static String bytes(long bytes) {
    int power = Math.min((63 - Long.numberOfLeadingZeros(bytes | 1)) / 10, 2);
    if (power == 0) return bytes + " B";
    return String.format(
            Locale.ROOT, "%,.1f %ciB", bytes / (double) (1 << (10 * power)), power == 1 ? 'K' : 'M')
        .replace(".0 ", " ");
  }

  /** {@return the bytes that were requested} */
  public long size() {
    return size;
  }

  /** {@return the bytes that the allocator held just after} */
  public long held() {
    return held;
  }

  /** {@return the allocator's limit} */
  public long limit() {
    return limit;
  }
}
