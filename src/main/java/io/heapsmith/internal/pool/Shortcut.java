package io.heapsmith.internal.pool;

import java.lang.invoke.VarHandle;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * The common calls, straight to a front's cache. Each fails, with nothing changed, if there is more
 * to do; {@link Blocks} then has the answer. Their time is that of their chains of dependent loads,
 * so as few objects as possible stand between here and a cell.
 */
public class Shortcut {
  // A thread's id picks its place.
  static final int PLACES = 256;
  private static final @Nullable Cache[] NO_OWNERS = new Cache[1];

  // Read with no lock. What is not seen yet only makes a call fail.
  private @Nullable Cache[] byPlace = NO_OWNERS;
  private Cache[] byNumber = {};
  private Directory[] directories = {};

  Shortcut() {}

  @SuppressWarnings("deprecation") // Java 17 has no threadId()
  static int idOf(Thread thread) {
    return (int) thread.getId() & Integer.MAX_VALUE;
  }

  void add(Cache cache) {
    Cache[] caches = Arrays.copyOf(byNumber, byNumber.length + 1);
    Directory[] more = Arrays.copyOf(directories, caches.length);
    caches[byNumber.length] = cache;
    more[byNumber.length] = cache.directory;
    VarHandle.releaseFence();
    byNumber = caches;
    directories = more;
  }

  void place(Thread owner, Cache cache) {
    if (byPlace == NO_OWNERS) byPlace = new Cache[PLACES];
    byPlace[idOf(owner) % PLACES] = cache;
  }

  /** Takes the lock of the current thread's own cache, if that could serve the request. */
  final @Nullable Cache enter(long size, int alignment) {
    Thread me = Thread.currentThread();
    @Nullable Cache[] places = byPlace;
    Cache cache = places[idOf(me) & (places.length - 1)];
    return SizeClasses.serves(size, alignment) && cache != null && cache.enter(me) ? cache : null;
  }

  /** Returns a handle, or 0. */
  final long allocateQuickly(long size, int alignment) {
    Cache cache = enter(size, alignment);
    if (cache == null) return 0;
    try {
      return cache.allocate((int) size, alignment);
    } finally {
      cache.exit();
    }
  }

  /** Takes the lock of the cache that a block came from, if it is the current thread's own. */
  final @Nullable Cache enter(long handle) {
    Cache[] caches = byNumber;
    if (Handle.front(handle) >= caches.length) return null;
    Cache cache = caches[Handle.front(handle)];
    return cache.enter(Thread.currentThread()) ? cache : null;
  }

  public final <T> boolean takeBackQuickly(Loans<T> loans, T borrower, long handle) {
    Cache cache = enter(handle);
    if (cache == null) return false;
    try {
      if (loans.handleOf(borrower) == 0 || !cache.push(handle, loans.addressOf(borrower)))
        return false;
      loans.end(borrower);
      cache.requested -= loans.sizeOf(borrower);
      return true;
    } finally {
      cache.exit();
    }
  }

  final boolean freeQuickly(long handle) {
    Cache cache = enter(handle);
    if (cache == null) return false;
    try {
      return cache.free(handle);
    } finally {
      cache.exit();
    }
  }

  /** Returns the address of a range of a small or medium block, or 0. */
  final long locateQuickly(long handle, long index, long length) {
    Directory[] all = directories;
    return Handle.front(handle) < all.length
        ? all[Handle.front(handle)].locate(handle, index, length)
        : 0;
  }
}
