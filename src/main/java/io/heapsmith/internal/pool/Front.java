package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Blocks.DEAD;
import static io.heapsmith.internal.pool.Blocks.NO_ROOM;
import static java.util.Objects.requireNonNull;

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
    directory = new Directory(number, supply);
    cache = new Cache(directory, settings);
    lock = cache;
    heaps = new Heaps(settings, supply, directory);
    slabs = new Slabs(heaps, directory);
    large = new LargeBlocks(supply, directory);
  }

  long allocate(long size, int alignment, boolean growing) {
    if (closed) throw Blocks.closed();
    readMessages();
    if (size > SizeClasses.LARGEST) return allocateLarge(size, alignment, growing);
    int sizeClass = SizeClasses.of((int) size, alignment);
    if (cache.count(sizeClass) == 0 && SizeClasses.isSmall(sizeClass) && !refill(sizeClass))
      return NO_ROOM;
    int least = Math.max(alignment, SizeClasses.alignment(sizeClass));
    int top = cache.count(sizeClass) - 1;
    if (top >= 0 && (directory.blockOf(cache.peek(sizeClass, top)) & (least - 1)) == 0)
      return cache.allocate((int) size, alignment);

    long handle = heaps.cut(SizeClasses.capacity(sizeClass), least);
    if (handle == 0) return NO_ROOM;
    taken++;
    handle = Handle.inClass(handle, sizeClass);
    directory.open(handle, directory.blockOf(handle), (int) size, alignment);
    cache.requested += size;
    return handle;
  }

  private boolean refill(int sizeClass) {
    int count =
        slabs.take(
            sizeClass,
            (cache.deepen(sizeClass) + 1) / 2,
            handle -> cache.push(handle, directory.blockOf(handle)));
    taken += count;
    return count > 0;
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
    if (size >= 0 && inbox.send(handle, size)) readForOwner();
    return size >= 0;
  }

  /** The same for a loan. */
  <T> void send(Loans<T> loans, T borrower) {
    if (inbox.send(loans, borrower)) readForOwner();
  }

  private void readForOwner() {
    lock.lock();
    try {
      readMessages();
    } finally {
      lock.unlock();
    }
  }

  /** Does nothing if the loan has ended. */
  <T> void takeBack(Loans<T> loans, T borrower) {
    long handle = loans.handleOf(borrower);
    if (handle == 0 || closed) return;
    loans.end(borrower);
    cache.requested -= loans.sizeOf(borrower);
    keep(handle, loans.addressOf(borrower));
  }

  /** Likewise. */
  <T> void redeem(Loans<T> loans, T borrower) {
    long handle = loans.handleOf(borrower);
    if (handle == 0 || closed) return;
    directory.open(
        handle,
        loans.addressOf(borrower),
        loans.sizeOf(borrower),
        SizeClasses.widestRequest(Handle.sizeClass(handle)));
    loans.redeem(borrower);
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
    Inbox.Messages messages = inbox.takeAll();
    if (messages != null) OutOfLine.run(() -> read(messages));
  }

  private void read(Inbox.Messages messages) {
    for (int i = 0; i < messages.handleCount; i++) receive(messages.handles[i]);
    for (int i = 0; i < messages.borrowerCount; i++)
      takeBack(requireNonNull(messages.loans), messages.borrowers[i]);
    messages.clear();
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
    keep(handle + Handle.ONE_STAMP, Directory.blockOf(handle, at, cell));
  }

  private void receiveLarge(@Nullable Large block) {
    if (block == null) return;
    taken--;
    cache.requested -= block.size;
    large.free(block);
  }

  private void keep(long handle, long address) {
    if (cache.push(handle, address)) return;
    int sizeClass = Handle.sizeClass(handle);
    int depth = cache.deepen(sizeClass);
    // Slots go back cheaply, so half go, and the next calls hit whichever way they lean.
    if (cache.count(sizeClass) == depth)
      evict(sizeClass, SizeClasses.isSmall(sizeClass) ? (depth + 1) / 2 : 1);
    cache.push(handle, address);
  }

  /** Gives back a class's oldest cached blocks. */
  private void evict(int sizeClass, int count) {
    for (int age = 0; age < count; age++) giveBack(cache.peek(sizeClass, age));
    cache.dropOldest(sizeClass, count);
  }

  private void giveBack(long handle) {
    taken--;
    if (directory.ownerOf(handle) instanceof Slab slab) slabs.free(slab, handle);
    else heaps.free(handle, SizeClasses.capacity(Handle.sizeClass(handle)));
  }

  /** Reads the messages and empties the cache. */
  void flush() {
    readMessages();
    for (int sizeClass = cache.nextClass(0);
        sizeClass >= 0;
        sizeClass = cache.nextClass(sizeClass + 1)) flush(sizeClass);
  }

  private void flush(int sizeClass) {
    int count = cache.count(sizeClass);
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
    int capacity = SizeClasses.capacity(Handle.sizeClass(handle));
    if (size > capacity) return NO_ROOM;
    boolean wastes =
        SizeClasses.capacity(SizeClasses.of((int) size, Cell.alignment(cell))) < capacity;
    if (wastes && !tight) return NO_ROOM;
    if (!Atomics.compareAndSetLong(this, at, cell, Cell.withSize(cell, (int) size))) return DEAD;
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
    int sizeClass = Handle.sizeClass(handle);
    int alignment = Math.max(Cell.alignment(cell), SizeClasses.alignment(sizeClass));
    long moved = placeToRelocate(handle, alignment);
    if (moved == 0 && cache.count(sizeClass) > 0) {
      flush(sizeClass);
      moved = placeToRelocate(handle, alignment);
    }
    if (moved == 0) return handle;
    moved = Handle.inClass(moved, sizeClass);
    taken++;
    if (!Atomics.compareAndSetLong(this, at, cell, Cell.freed(cell))) {
      giveBack(moved);
      return DEAD;
    }
    Ranges.copy(this, directory.blockOf(handle), this, directory.blockOf(moved), Cell.size(cell));
    giveBack(handle);
    directory.open(moved, directory.blockOf(moved), Cell.size(cell), Cell.alignment(cell));
    return moved;
  }

  private long placeToRelocate(long handle, int alignment) {
    return directory.ownerOf(handle) instanceof Slab slab
        ? slabs.takeToRelocate(slab)
        : heaps.cutToRelocate(handle, SizeClasses.capacity(Handle.sizeClass(handle)), alignment);
  }

  /** Needs no lock. Whether the block's slab or region is worth emptying, as far as can be seen. */
  boolean liesSparsely(long handle) {
    Object owner = directory.ownerOf(handle);
    return owner instanceof Slab slab
        ? slab.isSparse()
        : owner instanceof Region region && region.isSparse();
  }

  Usage usage() {
    if (closed) return Usage.NONE;
    readMessages();
    long cachedBlocks = 0;
    long cachedBytes = 0;
    for (int sizeClass = cache.nextClass(0);
        sizeClass >= 0;
        sizeClass = cache.nextClass(sizeClass + 1)) {
      long count = cache.count(sizeClass);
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
