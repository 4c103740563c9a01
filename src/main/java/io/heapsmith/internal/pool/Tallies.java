package io.heapsmith.internal.pool;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import org.jspecify.annotations.Nullable;

/**
 * What a thread's own calls add to the live bytes of a tree, while it doubts a listener. No other
 * count tells whether a listener frees anything, when other threads take the room at once. A thread
 * with a tally keeps off the common calls, which know nothing of it.
 */
final class Tallies {
  private final Map<Thread, AtomicLong> kept = new ConcurrentHashMap<>();

  @Nullable AtomicLong mine() {
    return kept.isEmpty() ? null : kept.get(Thread.currentThread());
  }

  /** A request inside a listener goes on with the tally that the thread has. */
  AtomicLong start() {
    return kept.computeIfAbsent(Thread.currentThread(), thread -> new AtomicLong());
  }

  void add(long bytes) {
    AtomicLong tally = mine();
    if (tally != null) tally.addAndGet(bytes);
  }

  void stop() {
    kept.remove(Thread.currentThread());
  }
}
