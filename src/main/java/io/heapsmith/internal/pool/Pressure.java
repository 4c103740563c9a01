package io.heapsmith.internal.pool;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/** A pressure listener. What it allocates itself does not call it again. */
final class Pressure {
  private static final int PLACES = 8;
  private static final int APART = 16; // a cache line

  private final LongPredicate listener;

  // The threads that are in the listener. The set is slower, and for those whose place is taken.
  private final AtomicReferenceArray<@Nullable Thread> places =
      new AtomicReferenceArray<>(PLACES * APART);
  private final Set<Thread> others = ConcurrentHashMap.newKeySet();

  Pressure(LongPredicate listener) {
    this.listener = listener;
  }

  /** Returns whether the request is worth trying again. */
  boolean relieve(long size) {
    Thread me = Thread.currentThread();
    int place = (Seats.idOf(me) & (PLACES - 1)) * APART;
    if (places.get(place) == me || (!others.isEmpty() && others.contains(me))) return false;
    boolean hasPlace = places.compareAndSet(place, null, me);
    try {
      if (!hasPlace) others.add(me);
      return listener.test(size);
    } finally {
      if (hasPlace) places.setRelease(place, null);
      else others.remove(me);
    }
  }
}
