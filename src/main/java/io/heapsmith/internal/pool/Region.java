package io.heapsmith.internal.pool;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.binding.AddressSpace;
import io.heapsmith.internal.engine.Engine;

/**
 * A span that holds a heap, from which medium blocks and slabs are cut. None of those is under 1
 * KiB, so each KiB of the heap has one cell, for the block that starts in it.
 *
 * <pre>
 * | the heap ...                                 | cells |
 * </pre>
 */
final class Region extends SizeIndex.Entry<Region> {
  static final int SMALLEST_CUT = 1024;
  static final int LARGEST = Handle.SLOTS * SMALLEST_CUT;

  final Span span;
  final long first;
  final Decay decay = new Decay();
  private final Engine heap;
  private final boolean alignsByItself;
  private final Directory directory;
  private final long cells;
  private int blocks;

  /** The bytes that are not cut, the heap's own bookkeeping among them. */
  int free;

  /** A guess at the largest request that it could meet, on the high side. */
  int room;

  /** The bytes freed, or never used, since pages were last given back. */
  int loose;

  /** At least this many bytes are given back. Only a cut can touch them, and it pays first. */
  int released;

  Region(Span span, Settings settings, Supply supply, Directory directory) {
    int count = (int) (span.size / SMALLEST_CUT);
    int capacity = (int) span.size - count * Cell.BYTES;
    this.span = span;
    this.directory = directory;
    this.cells = span.start + capacity;
    this.heap = supply.heaps.create(settings, span.start, capacity);
    alignsByItself = settings.algorithm() != Algorithm.COMPACT;
    free = capacity;
    room = capacity;
    first = directory.reserve();
    for (int slot = 0; slot < count; slot++)
      directory.write(cellAt(slot), Cell.placed(directory.firstStamp(first, slot), 0));
    directory.publish(first, this, cells, count);
  }

  private long cellAt(int slot) {
    return cells + (long) slot * Cell.BYTES;
  }

  /** Read with no lock, it is a hint. */
  boolean isSparse() {
    return free >= span.size / 2;
  }

  boolean isEmpty() {
    return blocks == 0;
  }

  /** Returns the handle of a block that is not live yet, or 0. */
  long cut(int size, int alignment) {
    boolean plain = alignment <= SizeClasses.GRANULE && alignsByItself;
    long offset = plain ? heap.allocate(size) : heap.allocateAligned(size, alignment);
    if (offset == 0) {
      room = size - 1;
      return 0;
    }
    int slot = (int) (offset / SMALLEST_CUT);
    long stamp = directory.read(cellAt(slot));
    directory.write(cellAt(slot), Cell.placed(stamp, cells - span.start - offset));
    blocks++;
    free -= size;
    room = Math.max(0, Math.min(room, free));
    return Handle.beside(first, stamp, slot);
  }

  void free(long handle, int size) {
    if (!heap.free(directory.blockOf(handle) - span.start))
      throw new IllegalStateException(
          "the allocator's records are damaged: was a view of a closed block written to?");
    blocks--;
    free += size;
    room = free > span.size / 2 ? free : Math.min(free, room + size);
  }

  /** Gives back the pages inside free blocks. Returns by how much {@link #released} rose. */
  int releaseFreePages(AddressSpace space) {
    heap.emptyCaches();
    int before = released;
    int[] now = {0};
    heap.walk(
        (offset, size, used) -> {
          // A free block keeps its links and sizes within a granule of its ends.
          long from = Supply.wholePages((long) offset + SizeClasses.GRANULE);
          long to = ((long) offset + size - SizeClasses.GRANULE) & -Supply.PAGE;
          if (!used && from < to && space.release(span.start + from, to - from))
            now[0] += (int) (to - from);
        });
    released = Math.max(before, now[0]);
    return released - before;
  }
}
