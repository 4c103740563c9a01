package io.heapsmith.internal.pool;

import static java.util.Objects.requireNonNull;

import io.heapsmith.internal.binding.AddressSpace;
import io.heapsmith.internal.binding.Ranges;
import java.util.List;
import java.util.function.LongConsumer;
import java.util.function.Supplier;

/**
 * One allocator's blocks. It takes each call to the right front, and holds one front's lock at a
 * time.
 */
final class Store implements Blocks {
  // Beyond this, having the system zero pages when they are touched beats filling them all now.
  private static final long LONGEST_FILL = 32 << 20;
  // Writing this much holds a lock for well under a millisecond.
  private static final long LONGEST_WRITE = 512 << 10;
  // In place of an address to copy from.
  private static final long ZEROS = 0;

  private final Fronts fronts;
  private final AddressSpace space;
  private final Janitor janitor;
  private final LongConsumer reclaimer;

  /** The reclaimer asks every allocator that shares the tightest limit to {@link #shed}. */
  Store(Fronts fronts, AddressSpace space, Janitor janitor, LongConsumer reclaimer) {
    this.fronts = fronts;
    this.space = space;
    this.janitor = janitor;
    this.reclaimer = reclaimer;
  }

  @Override
  public long allocate(long size, int alignment) {
    return place(size, alignment, false);
  }

  private long place(long size, int alignment, boolean growing) {
    Front mine = fronts.mine();
    long handle;
    mine.lock.lock();
    try {
      handle = mine.allocate(size, alignment, growing);
    } finally {
      unlock(mine);
    }
    return handle != NO_ROOM ? handle : OutOfLine.call(() -> placeAtLimit(mine, size, alignment));
  }

  // Each step costs more than the one before, and little when it finds nothing to do.
  private long placeAtLimit(Front mine, long size, int alignment) {
    long handle = flushAndAllocate(mine, size, alignment);
    for (Front other : fronts.all()) {
      if (handle == NO_ROOM && other != mine) handle = flushAndAllocate(other, size, alignment);
    }
    if (handle != NO_ROOM) return handle;
    reclaimer.accept(size);
    return locked(
        mine,
        () -> {
          long placed = mine.allocate(size, alignment, false);
          // What is left may be too little for a region, and enough for the block.
          return placed != NO_ROOM ? placed : mine.allocateLarge(size, alignment, false);
        });
  }

  private long flushAndAllocate(Front front, long size, int alignment) {
    return locked(
        front,
        () -> {
          front.flush();
          return front.allocate(size, alignment, false);
        });
  }

  @Override
  public boolean free(long handle) {
    Front home = fronts.homeOf(handle);
    if (home == null) return false;
    if (isAnothers(home)) {
      boolean wasLive = home.send(handle);
      janitor.wake();
      return wasLive;
    }
    home.lock.lock();
    try {
      return home.cache.free(handle) || home.free(handle);
    } finally {
      unlock(home);
    }
  }

  private static boolean isAnothers(Front front) {
    return front.lock.hasOwner() && !front.lock.isOwnedBy(Thread.currentThread());
  }

  <T> void takeBack(Loans<T> loans, T borrower, long handle) {
    Front home = requireNonNull(fronts.homeOf(handle));
    if (isAnothers(home)) {
      home.send(loans, borrower);
      janitor.wake();
      return;
    }
    home.lock.lock();
    try {
      home.takeBack(loans, borrower);
    } finally {
      unlock(home);
    }
  }

  <T> void redeem(Loans<T> loans, T borrower, long handle) {
    Front home = requireNonNull(fronts.homeOf(handle));
    home.lock.lock();
    try {
      home.redeem(loans, borrower);
    } finally {
      unlock(home);
    }
  }

  @Override
  public long locate(long handle, long index, long length) {
    Front home = fronts.homeOf(handle);
    if (home == null) return 0;
    Large block = home.large.findLive(handle);
    if (block == null) return home.directory.locate(handle, index, length);
    return Directory.holds(block.size, index, length) ? block.address + index : 0;
  }

  @Override
  public long sizeOf(long handle) {
    Front home = fronts.homeOf(handle);
    if (home == null) return DEAD;
    long at = home.directory.cellOf(handle);
    if (at == 0) {
      Large block = home.large.findLive(handle);
      return block != null ? block.size : DEAD;
    }
    long cell = home.directory.read(at);
    return Cell.is(Cell.LIVE, cell, handle) ? Cell.size(cell) : DEAD;
  }

  private static int alignmentOf(Front home, long handle) {
    long at = home.directory.cellOf(handle);
    if (at != 0) return Cell.alignment(home.directory.read(at));
    Large block = home.large.find(handle);
    return block != null ? block.alignment : 1;
  }

  @Override
  public void zero(long handle) {
    Front home = fronts.homeOf(handle);
    if (home == null) return;
    long size = sizeOf(handle);
    boolean lazily = size > SizeClasses.LARGEST && locked(home, () -> zeroLazily(home, handle));
    if (!lazily) write(handle, ZEROS, size);
  }

  // Even clean pages are given back first: a stale view may have written to them.
  private boolean zeroLazily(Front home, long handle) {
    Large block = home.large.findLive(handle);
    return block != null
        && space.isPaged()
        && (block.span.fresh || block.size > LONGEST_FILL)
        && space.release(block.span.start, block.span.size);
  }

  // Under the lock, since a child that closes gives its pages to others at once.
  private void write(long handle, long from, long size) {
    Front home = fronts.homeOf(handle);
    for (long done = 0; home != null && done < size; done += LONGEST_WRITE) {
      long length = Math.min(LONGEST_WRITE, size - done);
      home.lock.lock();
      try {
        long to = locate(handle, done, length);
        if (to == 0) return;
        if (from == ZEROS) Ranges.fill(this, to, length, (byte) 0);
        else Ranges.copy(this, from + done, this, to, length);
      } finally {
        unlock(home);
      }
    }
  }

  @Override
  public long resize(long handle, long size) {
    Front home = fronts.homeOf(handle);
    if (home == null) return DEAD;
    long resized = resizeAt(home, handle, size, false);
    if (resized != NO_ROOM) return resized;
    long oldSize = sizeOf(handle);
    long from = locate(handle, 0, oldSize);
    if (from == 0) return DEAD;
    int alignment = alignmentOf(home, handle);
    long moved =
        size > SizeClasses.LARGEST
            ? place(size, alignment, size > oldSize)
            : allocate(size, alignment);
    if (moved == NO_ROOM) return resizeAt(home, handle, size, true);
    write(moved, from, Math.min(size, oldSize));
    home.lock.lock();
    try {
      if (home.free(handle)) return moved;
    } finally {
      unlock(home);
    }
    free(moved);
    return DEAD;
  }

  private long resizeAt(Front home, long handle, long size, boolean tight) {
    home.lock.lock();
    try {
      return home.resize(handle, size, tight);
    } finally {
      unlock(home);
    }
  }

  @Override
  public long relocate(long handle) {
    Front home = fronts.homeOf(handle);
    if (home == null) return DEAD;
    // Taking another thread's lock would slow that thread down.
    if (isAnothers(home) && !home.liesSparsely(handle))
      return sizeOf(handle) == DEAD ? DEAD : handle;
    home.lock.lock();
    try {
      return home.relocate(handle);
    } finally {
      unlock(home);
    }
  }

  @Override
  public Usage usage() {
    Usage sum = Usage.NONE;
    for (Front front : fronts.all()) {
      front.lock.lock();
      try {
        // Messages were sent by calls that woke the janitor, so polling need not.
        sum = sum.plus(front.usage());
      } finally {
        front.lock.unlock();
      }
    }
    return sum;
  }

  /** Empties the caches, and gives back about {@code bytes} of free pages. Returns how many. */
  long shed(long bytes) {
    long shed = 0;
    for (Front front : fronts.all()) {
      long wanted = bytes - shed;
      shed +=
          locked(
              front,
              () -> {
                front.flush();
                return front.heaps.shed(wanted);
              });
    }
    return shed;
  }

  @Override
  public void flush() {
    sweep(true);
  }

  /**
   * Empties the caches, and gives back the free pages inside regions: all, or those that have
   * decayed. Returns whether any were left.
   */
  boolean sweep(boolean all) {
    boolean left = false;
    for (Front front : fronts.all()) {
      List<Region> loose;
      front.lock.lock();
      try {
        front.flush();
        loose = front.heaps.loose();
      } finally {
        front.lock.unlock();
      }
      // A region at a time, so that the owner never waits long.
      for (Region region : loose) {
        front.lock.lock();
        try {
          if (all || region.decay.tick(region.loose) > 0) front.heaps.shed(region);
          else left = true;
        } finally {
          front.lock.unlock();
        }
      }
    }
    return left;
  }

  @Override
  public void close(Closing closing) {
    for (Front front : fronts.close())
      closing.open = closing.open.plus(locked(front, front::close));
  }

  private <T> T locked(Front front, Supplier<T> action) {
    front.lock.lock();
    try {
      return action.get();
    } finally {
      unlock(front);
    }
  }

  // A sweep takes every bias away, so the first call after one comes through here.
  private void unlock(Front front) {
    front.lock.unlock();
    janitor.wake();
  }
}
