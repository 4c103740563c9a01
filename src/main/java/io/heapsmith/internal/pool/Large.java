package io.heapsmith.internal.pool;

import java.util.concurrent.atomic.AtomicBoolean;

/**
 * A block that has a span to itself. Its address never changes, so a thread that races with a
 * resize reads a size that is, or was, right for it.
 */
final class Large {
  private static final int CACHE_LINE = 64;

  final long handle;
  final Span span;
  final long address;
  final int alignment;
  long size;

  /** Whoever clears this owns the block's end. */
  final AtomicBoolean live = new AtomicBoolean(true);

  Large(long handle, Span span, long lead, long size, int alignment) {
    this.handle = handle;
    this.span = span;
    this.address = span.start + lead;
    this.size = size;
    this.alignment = alignment;
  }

  /**
   * Where in its span a block starts. Blocks that all began a page would crowd the same few sets of
   * the processor's caches, so each starts wherever the slack in its last page lets it.
   */
  static long leadFor(long size, int alignment) {
    return (Supply.wholePages(size) - size) & -Math.max(alignment, CACHE_LINE);
  }

  long lead() {
    return address - span.start;
  }
}
