package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Blocks.DEAD;
import static io.heapsmith.internal.pool.Blocks.NO_ROOM;

import io.heapsmith.internal.binding.Atomics;
import io.heapsmith.internal.binding.Ranges;
import org.jspecify.annotations.Nullable;

/**
 * A cache, and the slabs, heaps and large blocks behind it. A block belongs to the front that made
 * it, and only whoever holds that front's lock frees it; another thread {@link #send}s it a
 * message. Every method needs the lock, unless it says otherwise.
 */
final class Front {
  final BiasedLock lock;
  final Directory directory;
  final Cache cache;
  final Heaps heaps;
  final LargeBlocks large;
  private final Slabs slabs;
  private final Supply supply;
  private final Inbox inbox = new Inbox();

  /** How many blocks are live or cached. */
  private long taken;

  private boolean closed;

  Front(int number, Settings settings, Supply supply) {
    this.supply = supply;
    lock = new BiasedLock(settings.callsToBias());
    directory = new Directory(number, supply);
    cache = new Cache(directory, settings.limit());
    heaps = new Heaps(settings, supply, directory);
    slabs = new Slabs(heaps, directory);
    large = new LargeBlocks(supply, directory);
  }

  long allocate(long size, int alignment, boolean growing) {
    if (closed) throw Blocks.closed();
    readMessages();
    if (size > SizeClasses.LARGEST) return allocateLarge(size, alignment, growing);
    int sizeClass = SizeClasses.of((int) size, alignment);
    long[] stack = cache.stack(sizeClass);
    if (stack[0] == 0 && SizeClasses.isSmall(sizeClass)) {
      stack = cache.deepen(sizeClass);
      int count = slabs.take(sizeClass, stack, stack.length / 2);
      if (count == 0) return NO_ROOM;
      stack[0] = count;
      taken += count;
    }
    int least = Math.max(alignment, SizeClasses.alignment(sizeClass));
    if (stack[0] > 0 && (directory.blockOf(stack[(int) stack[0]]) & (least - 1)) == 0)
      return cache.allocate((int) size, alignment);
    long handle = heaps.cut(SizeClasses.capacity(sizeClass), least);
    if (handle == 0) return NO_ROOM;
    taken++;
    return cache.open(handle, (int) size, alignment);
  }

  /** Gives a block of any size its own pages. */
  long allocateLarge(long size, int alignment, boolean growing) {
    if (closed) throw Blocks.closed();
    long handle = large.allocate(size, alignment, growing);
    if (handle == NO_ROOM) return NO_ROOM;
    taken++;
    cache.requested += size;
    return handle;
  }

  /** Returns false unless the block is live. Of two threads that race here, one wins. */
  boolean free(long handle) {
    if (markSent(handle) < 0) return false;
    receive(handle);
    return true;
  }

  /** Needs no lock, and takes it if the inbox is full. Returns false unless the block is live. */
  boolean send(long handle) {
    long size = markSent(handle);
    if (size >= 0 && inbox.send(handle, size)) {
      lock.lock();
      try {
        readMessages();
      } finally {
        lock.unlock();
      }
    }
    return size >= 0;
  }

  /** Returns the block's size, or -1 unless it was live. */
  private long markSent(long handle) {
    long at = directory.cellOf(handle);
    if (at == 0) {
      Large block = large.find(handle);
      return block != null && block.live.compareAndSet(true, false) ? block.size : -1;
    }
    for (long cell = directory.read(at);
        Cell.is(Cell.LIVE, cell, handle);
        cell = directory.read(at)) {
      if (Atomics.compareAndSetLong(this, at, cell, cell ^ Cell.LIVE ^ Cell.SENT))
        return Cell.size(cell);
    }
    return -1;
  }

  void readMessages() {
    long[] messages = inbox.takeAll();
    for (int i = 1; i <= messages[0]; i++) receive(messages[i]);
  }

  // The cache frees with no atomic instruction, so it may have freed this block too, at the same
  // moment. The cell is then not as the sender left it, and the message is dropped.
  private void receive(long handle) {
    long at = directory.cellOf(handle);
    if (at == 0) {
      receiveLarge(large.find(handle));
      return;
    }
    long cell = directory.read(at);
    if (!Cell.is(Cell.SENT, cell, handle)) return;
    directory.write(at, Cell.freed(cell));
    cache.requested -= Cell.size(cell);
    if ((cell & Cell.MISFIT) != 0) giveBack(handle, Cell.sizeClass(cell));
    else keep(handle + Handle.ONE_STAMP, Cell.sizeClass(cell));
  }

  private void receiveLarge(@Nullable Large block) {
    if (block == null) return;
    taken--;
    cache.requested -= block.size;
    large.free(block);
  }

  private void keep(long handle, int sizeClass) {
    if (cache.push(sizeClass, handle)) return;
    long[] stack = cache.deepen(sizeClass);
    // Slots go back cheaply, so half go, and the next calls hit whichever way they lean.
    if (stack[0] == stack.length - 1)
      evict(sizeClass, SizeClasses.isSmall(sizeClass) ? stack.length / 2 : 1);
    cache.push(sizeClass, handle);
  }

  /** Gives back a class's oldest cached blocks. */
  private void evict(int sizeClass, int count) {
    long[] stack = cache.stack(sizeClass);
    for (int i = 1; i <= count; i++) giveBack(stack[i], sizeClass);
    stack[0] -= count;
    System.arraycopy(stack, count + 1, stack, 1, (int) stack[0]);
  }

  private void giveBack(long handle, int sizeClass) {
    taken--;
    if (directory.ownerOf(handle) instanceof Slab slab) slabs.free(slab, handle);
    else heaps.free(handle, SizeClasses.capacity(sizeClass));
  }

  /** Reads the messages and empties the cache. */
  void flush() {
    readMessages();
    for (int sizeClass = 0; sizeClass < SizeClasses.COUNT; sizeClass++) flush(sizeClass);
  }

  private void flush(int sizeClass) {
    int count = (int) cache.stack(sizeClass)[0];
    if (count > 0) evict(sizeClass, count);
  }

  /**
   * Resizes a block where it lies, if that wastes nothing. If it is {@code tight}, since there is
   * no room for a copy, it may waste, and a large block may move in steps.
   */
  long resize(long handle, long size, boolean tight) {
    long at = directory.cellOf(handle);
    if (at == 0) return resizeLarge(handle, size, tight);
    long cell = directory.read(at);
    if (!Cell.is(Cell.LIVE, cell, handle)) return DEAD;
    int capacity = SizeClasses.capacity(Cell.sizeClass(cell));
    if (size > capacity) return NO_ROOM;
    long resized = Cell.withSize(cell, (int) size);
    int waste = capacity - SizeClasses.capacity(Cell.sizeClass(resized));
    if (waste > 0 && !tight) return NO_ROOM;
    if (!Atomics.compareAndSetLong(this, at, cell, waste > 0 ? resized | Cell.MISFIT : resized))
      return DEAD;
    if (waste > 0 && directory.ownerOf(handle) instanceof Region) heaps.shrank(handle, waste);
    cache.requested += size - Cell.size(cell);
    return handle;
  }

  private long resizeLarge(long handle, long size, boolean tight) {
    Large block = large.findLive(handle);
    if (block == null) return DEAD;
    long before = block.size;
    if (size <= SizeClasses.LARGEST / 2 && !tight) return NO_ROOM;
    long resized = handle;
    if (!large.resizeInPlace(block, size)) {
      if (!tight) return NO_ROOM;
      if (!block.live.compareAndSet(true, false)) return DEAD;
      resized = large.moveInSteps(block, size);
      if (resized == NO_ROOM) block.live.set(true);
    }
    if (resized != NO_ROOM) cache.requested += size - before;
    return resized;
  }

  /** Moves a block if that helps to empty its slab or region. Returns its handle, new or not. */
  long relocate(long handle) {
    // First, since one of them may end this very block.
    readMessages();
    long at = directory.cellOf(handle);
    if (at == 0) return large.findLive(handle) != null ? handle : DEAD;
    long cell = directory.read(at);
    if (!Cell.is(Cell.LIVE, cell, handle)) return DEAD;
    if ((cell & Cell.MISFIT) != 0) return handle;
    int sizeClass = Cell.sizeClass(cell);
    int alignment = Math.max(Cell.alignment(cell), SizeClasses.alignment(sizeClass));
    flush(sizeClass);
    long moved =
        directory.ownerOf(handle) instanceof Slab slab
            ? slabs.takeToRelocate(slab)
            : heaps.cutToRelocate(handle, SizeClasses.capacity(sizeClass), alignment);
    if (moved == 0) return handle;
    taken++;
    if (!Atomics.compareAndSetLong(this, at, cell, Cell.freed(cell))) {
      giveBack(moved, sizeClass);
      return DEAD;
    }
    Ranges.copy(this, directory.blockOf(handle), this, directory.blockOf(moved), Cell.size(cell));
    giveBack(handle, sizeClass);
    cache.requested -= Cell.size(cell);
    return cache.open(moved, Cell.size(cell), Cell.alignment(cell));
  }

  Usage usage() {
    if (closed) return Usage.NONE;
    readMessages();
    long cachedBlocks = 0;
    long cachedBytes = 0;
    for (int sizeClass = 0; sizeClass < SizeClasses.COUNT; sizeClass++) {
      long count = cache.stack(sizeClass)[0];
      cachedBlocks += count;
      cachedBytes += count * SizeClasses.capacity(sizeClass);
    }
    return new Usage(
        cache.requested, taken - cachedBlocks, cachedBytes, slabs.stranded() + heaps.stranded());
  }

  /** Ends every block, and frees every span. Returns what was live. */
  Usage close() {
    Usage open = usage();
    closed = true;
    cache.close();
    heaps.close();
    for (Object owner : directory.close()) {
      if (owner instanceof Region region) supply.free(region.span, region.released);
      if (owner instanceof Large block) supply.free(block.span, 0);
    }
    return open;
  }
}
