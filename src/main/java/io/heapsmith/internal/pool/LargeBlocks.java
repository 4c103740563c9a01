package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Blocks.NO_ROOM;

import org.jspecify.annotations.Nullable;

/** One front's {@link Large} blocks. */
final class LargeBlocks {
  private final Supply supply;
  private final Directory directory;

  LargeBlocks(Supply supply, Directory directory) {
    this.supply = supply;
    this.directory = directory;
  }

  private static long spanFor(long bytes) {
    return Supply.wholePages(Math.max(bytes, 1));
  }

  /** The handle's block, live or on its way to being freed. Any thread may ask. */
  @Nullable Large find(long handle) {
    return directory.ownerOf(handle) instanceof Large large && large.handle == handle
        ? large
        : null;
  }

  @Nullable Large findLive(long handle) {
    Large large = find(handle);
    return large != null && large.live.get() ? large : null;
  }

  long allocate(long size, int alignment, boolean growing) {
    Span span = directory.isFull() ? null : supply.take(spanFor(size), growing);
    return span == null ? NO_ROOM : enter(span, Large.leadFor(size, alignment), size, alignment);
  }

  private long enter(Span span, long lead, long size, int alignment) {
    long handle = directory.reserve();
    directory.publish(handle, new Large(handle, span, lead, size, alignment), 0, 0);
    return handle;
  }

  void free(Large large) {
    directory.remove(large.handle);
    supply.free(large.span, 0);
  }

  boolean resizeInPlace(Large large, long size) {
    if (!supply.resize(large.span, spanFor(large.lead() + size))) return false;
    large.size = size;
    return true;
  }

  /** Grows a block that is no longer live. Returns its new handle, or leaves it as it was. */
  long moveInSteps(Large large, long size) {
    long lead = large.lead();
    Span span = supply.moveInSteps(large.span, spanFor(lead + size));
    if (span == null) return NO_ROOM;
    directory.remove(large.handle);
    return enter(span, lead, size, large.alignment);
  }
}
