package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Blocks.NO_ROOM;
import static io.heapsmith.internal.pool.Gate.OPEN;
import static io.heapsmith.internal.slab.Classes.CLASSES;
import static io.heapsmith.internal.slab.Classes.LARGEST_SLOT;

import io.heapsmith.internal.binding.Memory;
import java.util.function.LongBinaryOperator;

/**
 * One allocator's common calls. Each fails, with nothing changed, if there is more to do; its
 * caller then goes to the {@link Pool}. C: calls.h.
 */
public final class Shortcut {
  private static final long NO_KEY = State.keyOf(State.NO_TENANT);

  private final Seats seats;
  private final Regions regions;
  private final Tallies tallies;
  private final LongBinaryOperator popLocked = this::popLocked;
  private final LongBinaryOperator pushLocked = this::pushLocked;
  private long key;

  Shortcut(Seats seats, Tree tree, long key) {
    this.seats = seats;
    this.regions = tree.regions;
    this.tallies = tree.tallies;
    this.key = key;
  }

  /** Sends every call the long way from now on. No cache's gate is open. */
  void close() {
    key = NO_KEY;
  }

  /** A thread that keeps a tally must take the long way too. */
  boolean isOpenToMe() {
    return key != NO_KEY && tallies.mine() == null;
  }

  /** Returns {@link Blocks#NO_ROOM} on a miss, and where the block is due to be a sample. */
  public long allocate(long size, int alignment) {
    if (size < 0 || size > LARGEST_SLOT) return NO_ROOM;
    long handle = pop(size, alignment, size);
    return handle != NO_ROOM ? handle : OutOfLine.call(popLocked, size, alignment);
  }

  /** For a small block that the caller will count towards the next sample. */
  long allocateUncounted(long size, int alignment) {
    return pop(size, alignment, 0);
  }

  private long pop(long size, int alignment, long sampledBytes) {
    Cache cache = seats.own();
    if (cache == null) return NO_ROOM;
    try {
      long handle = cache.pop(cache.enter(), size, alignment, sampledBytes);
      cache.exit();
      return handle;
    } catch (Throwable e) {
      cache.inside = 0;
      throw e;
    }
  }

  public boolean free(long handle) {
    Cache cache = seats.own();
    if (cache != null) {
      try {
        boolean done = push(cache, cache.enter(), handle);
        cache.exit();
        if (done) return true;
      } catch (Throwable e) {
        cache.inside = 0;
        throw e;
      }
    }
    return OutOfLine.call(pushLocked, handle, 0) != 0;
  }

  private boolean push(Cache cache, int openness, long handle) {
    long entry = regions.entryOf(handle);
    long stateAddress = regions.stateOf(handle, entry);
    long state = Memory.getLong(this, stateAddress);
    int sizeClass = regions.kindOf(entry);
    return State.isLiveAndNoSample(state, handle, key)
        && sizeClass < CLASSES
        && cache.push(openness, sizeClass, handle, stateAddress, state);
  }

  // For a cache with no open gate. Now and then these leave the call to the store, which opens
  // gates and gives out caches.

  private long popLocked(long size, long alignment) {
    Cache cache = seats.current();
    if (cache.isOpen()) return NO_ROOM;
    synchronized (cache) {
      return mayLock(cache) ? cache.pop(OPEN, size, (int) alignment, size) : NO_ROOM;
    }
  }

  private long pushLocked(long handle, long unused) {
    Cache cache = seats.current();
    if (cache.isOpen()) return 0;
    synchronized (cache) {
      return mayLock(cache) && push(cache, OPEN, handle) ? 1 : 0;
    }
  }

  private boolean mayLock(Cache cache) {
    if (cache.lockedCalls >= Cache.CALLS_TO_OPEN || !isOpenToMe()) return false;
    cache.lockedCalls++;
    return true;
  }

  /** Returns the address of a range, or 0 unless it lies in a live block. */
  public long locate(long handle, long index, long length) {
    return regions.locate(handle, key, index, length);
  }
}
