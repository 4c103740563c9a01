package io.heapsmith.internal.pool;

import static java.util.Objects.requireNonNull;

import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** One front's slabs. Slots come from the fullest of a class, so that the others can empty. */
final class Slabs {
  // One live slot keeps a slab's pages; a smaller slab would lose more to its tail.
  private static final int LARGEST_SLAB = 16 << 10;

  private static final class Shelf {
    final SizeIndex<Slab> byFreeSlots = new SizeIndex<>();
    long freeSlots;
    long bytes;
  }

  private final Heaps heaps;
  private final Directory directory;
  private final @Nullable Shelf[] shelves = new Shelf[SizeClasses.COUNT];

  private long stranded;

  Slabs(Heaps heaps, Directory directory) {
    this.heaps = heaps;
    this.directory = directory;
  }

  /** The bytes of free slots. */
  long stranded() {
    return stranded;
  }

  private void count(Shelf shelf, int sizeClass, int freeSlots) {
    shelf.freeSlots += freeSlots;
    stranded += (long) freeSlots * SizeClasses.capacity(sizeClass);
  }

  private Shelf shelf(int sizeClass) {
    Shelf shelf = shelves[sizeClass];
    if (shelf == null) {
      shelf = new Shelf();
      shelves[sizeClass] = shelf;
    }
    return shelf;
  }

  /** Gives the taker the handles of up to {@code wanted} slots. Returns how many. */
  int take(int sizeClass, int wanted, LongConsumer taker) {
    Shelf shelf = shelf(sizeClass);
    if (shelf.freeSlots == 0) OutOfLine.run(() -> addSlab(shelf, sizeClass));
    int taken = 0;
    for (Slab slab; taken < wanted && (slab = shelf.byFreeSlots.smallest()) != null; ) {
      for (; taken < wanted && slab.free > 0; taken++) taker.accept(slab.take(directory));
      shelf.byFreeSlots.put(slab, slab.free);
    }
    count(shelf, sizeClass, -taken);
    return taken;
  }

  // Slabs double in size, so that a rare class holds little. With no room, a smaller one may fit.
  private void addSlab(Shelf shelf, int sizeClass) {
    int slot = SizeClasses.capacity(sizeClass) + Cell.BYTES;
    int fewest = Math.max(2, (Region.SMALLEST_CUT + slot - 1) / slot);
    int usual = (int) Math.min(shelf.bytes, LARGEST_SLAB) / slot;
    for (int slots = Math.max(usual, fewest); slots >= fewest; slots /= 2) {
      int bytes = slots * slot;
      long block = heaps.cut(bytes, SizeClasses.alignment(sizeClass));
      if (block == 0) continue;
      if (directory.isFull()) {
        heaps.free(block, bytes);
        return;
      }
      Slab slab = new Slab(sizeClass, block, bytes, directory);
      shelf.bytes += bytes;
      count(shelf, sizeClass, slab.free);
      shelf.byFreeSlots.put(slab, slab.free);
      return;
    }
  }

  /** Returns a slot of a fuller slab, if moving there helps to empty this one; or else 0. */
  long takeToRelocate(Slab source) {
    Shelf shelf = shelf(source.sizeClass);
    if (!source.isSparse() || shelf.freeSlots < source.slots) return 0;
    Slab target = requireNonNull(shelf.byFreeSlots.smallest());
    if (target == source) return 0;
    long handle = target.take(directory);
    count(shelf, source.sizeClass, -1);
    shelf.byFreeSlots.put(target, target.free);
    return handle;
  }

  void free(Slab slab, long handle) {
    Shelf shelf = shelf(slab.sizeClass);
    slab.put(handle, directory);
    count(shelf, slab.sizeClass, 1);
    if (slab.free < slab.slots) shelf.byFreeSlots.put(slab, slab.free);
    else OutOfLine.run(() -> retire(shelf, slab));
  }

  private void retire(Shelf shelf, Slab slab) {
    shelf.byFreeSlots.remove(slab);
    count(shelf, slab.sizeClass, -slab.slots);
    shelf.bytes -= slab.bytes;
    directory.remove(slab.first);
    heaps.free(slab.block, slab.bytes);
  }
}
