package io.heapsmith;

import static java.util.Objects.requireNonNull;

import io.heapsmith.internal.binding.Pages;
import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * One mapping of an allocator: a heap that many blocks share, or one large block. {@link Regions}'
 * lock guards it. A "place" is a region's id and an offset in it, as one long.
 */
final class Region {
  /** Where a closed block points. */
  static final Region NONE = new Region();

  static final long NO_PLACE = -1;

  final int id;
  final int capacity;
  final long address;

  /** Null once closed. Blocks read it with no lock: a stale value only keeps the mapping alive. */
  @Nullable ByteBuffer bytes;

  /** All of its mapping, which may be longer. */
  private @Nullable Pages mapping;

  @Nullable Heap heap;

  /** The bytes of blocks that are open or cached; for a large block, in whole pages. */
  long used;

  /** The most that {@code used} has been since pages were last given back. */
  long mostUsed;

  /**
   * The bytes of pages given back. While any are, the region takes no requests, so it cannot touch
   * them.
   */
  long released;

  /** The smallest request that it has refused since a block was last freed here. */
  int refused = Integer.MAX_VALUE;

  /** Whether giving pages back could win more than it did last time. */
  boolean changed = true;

  boolean reused;

  private Region() {
    id = 0;
    capacity = 0;
    address = 0;
  }

  Region(int id, Pages mapping, Pages pages, @Nullable Heap heap) {
    this.id = id;
    this.capacity = pages.bytes().capacity();
    this.address = pages.address();
    this.bytes = pages.bytes();
    this.mapping = mapping;
    this.heap = heap;
  }

  static int idOf(long place) {
    return (int) (place >>> 32);
  }

  static int offsetOf(long place) {
    return (int) place;
  }

  long placeOf(long offset) {
    return (long) id << 32 | offset;
  }

  long held() {
    return capacity - released;
  }

  /** Whether it is one block that nobody has had before, and so all zeros. */
  boolean isNewAndWhole() {
    return heap == null && !reused && bytes != null;
  }

  ByteBuffer openBytes() {
    return requireNonNull(bytes);
  }

  /** Returns how many bytes that gave back. */
  long releaseFrom(long offset) {
    Pages pages = requireNonNull(mapping);
    pages.release(offset, capacity - offset);
    return pages.isMapped() ? capacity - offset : 0;
  }

  void close(AddressPool pool) {
    bytes = null;
    pool.giveBack(requireNonNull(mapping));
    mapping = null;
    heap = null;
  }
}
