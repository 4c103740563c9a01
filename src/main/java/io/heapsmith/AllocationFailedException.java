package io.heapsmith;

import io.heapsmith.internal.pool.Failures.Refusal;
import java.util.Locale;

/**
 * An {@code Allocator} has no room for a request. It is still usable, and every block is intact.
 * The message names the sites that hold the most.
 */
public final class AllocationFailedException extends RuntimeException {
  private static final long serialVersionUID = 1;

  private final long size;
  private final long held;
  private final long limit;
  private final String allocator;

  AllocationFailedException(Refusal refusal) {
    super("cannot allocate " + bytes(refusal.size()) + ": " + reason(refusal) + refusal.sites());
    this.size = refusal.size();
    this.held = refusal.held();
    this.limit = refusal.limit();
    this.allocator = refusal.allocator();
  }

  private static String reason(Refusal refusal) {
    long count = refusal.usage().blocks();
    String blocks =
        String.format(
            Locale.ROOT,
            " (%s in %,d %s)",
            bytes(refusal.usage().requested()),
            count,
            count == 1 ? "block" : "blocks");
    String whose = refusal.allocator().isEmpty() ? "" : " of \"" + refusal.allocator() + "\"";
    String limit = "the " + bytes(refusal.limit()) + " limit" + whose;
    return switch (refusal.cause()) {
      case SIZE -> "a block holds at most " + bytes(refusal.largest());
      case SYSTEM ->
          "the system refused more memory, with " + bytes(refusal.held()) + " in use" + blocks;
      case LIMIT ->
          refusal.size() > refusal.limit()
              ? "that is more than " + limit + "; raise limit()"
              : bytes(refusal.held())
                  + " of "
                  + limit
                  + " is in use"
                  + blocks
                  + "; close blocks or raise limit()";
    };
  }

  private static String bytes(long bytes) {
    int power = Math.min((63 - Long.numberOfLeadingZeros(bytes | 1)) / 10, 4);
    if (power == 0) return bytes + " B";
    return String.format(
            Locale.ROOT,
            "%,.1f %ciB",
            bytes / (double) (1L << (10 * power)),
            "KMGT".charAt(power - 1))
        .replace(".0 ", " ");
  }

  /** {@return the bytes that were requested} */
  public long size() {
    return size;
  }

  /** {@return the name of the allocator whose limit was hit: the one asked, or an ancestor} */
  public String allocator() {
    return allocator;
  }

  /** {@return the bytes that that allocator held just after} */
  public long held() {
    return held;
  }

  /** {@return that allocator's limit} */
  public long limit() {
    return limit;
  }
}
