package io.heapsmith.internal.pool;

import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongPredicate;

/** A pressure listener. What it allocates itself does not call it again. */
final class Pressure {
  private final LongPredicate listener;
  private final Set<Thread> listening = ConcurrentHashMap.newKeySet();

  Pressure(LongPredicate listener) {
    this.listener = listener;
  }

  /** Returns whether the request is worth trying again. */
  boolean relieve(long size) {
    if (listening.contains(Thread.currentThread())) return false;
    try {
      listening.add(Thread.currentThread());
      return listener.test(size);
    } finally {
      listening.remove(Thread.currentThread());
    }
  }
}
