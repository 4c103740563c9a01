package io.heapsmith.internal.pool;

/**
 * A block of a region, cut into slots of one small class.
 *
 * <pre>
 * | slot | slot | ...        | cells |
 * </pre>
 */
final class Slab extends SizeIndex.Entry<Slab> {
  final int sizeClass;
  final int bytes;
  final int slots;

  /** Its handle in its region. */
  final long block;

  final long first;
  private final long cells;
  private int firstFree;
  int free;

  Slab(int sizeClass, long block, int bytes, Directory directory) {
    int capacity = SizeClasses.capacity(sizeClass);
    long start = directory.blockOf(block);
    this.sizeClass = sizeClass;
    this.block = block;
    this.bytes = bytes;
    slots = bytes / (capacity + Cell.BYTES);
    free = slots;
    cells = start + (long) slots * capacity;
    first = Handle.inClass(directory.reserve(), sizeClass);
    for (int slot = 0; slot < slots; slot++) {
      long cell = Cell.placed(directory.firstStamp(first, slot), (long) (slots - slot) * capacity);
      directory.write(cellAt(slot), Cell.withSize(cell, slot + 1));
    }
    directory.publish(first, this, cells, slots);
  }

  private long cellAt(int slot) {
    return cells + (long) slot * Cell.BYTES;
  }

  /** Read with no lock, it is a hint. */
  boolean isSparse() {
    return free > slots / 8;
  }

  /** Returns the handle of a slot that is not live yet. There is one. */
  long take(Directory directory) {
    // A stale view may have overwritten the link.
    int slot = Math.min(firstFree, slots - 1);
    long cell = directory.read(cellAt(slot));
    firstFree = Cell.size(cell);
    free--;
    return Handle.beside(first, cell, slot);
  }

  void put(long handle, Directory directory) {
    long at = cellAt(Handle.slot(handle));
    directory.write(at, Cell.withSize(directory.read(at), firstFree));
    firstFree = Handle.slot(handle);
    free++;
  }
}
