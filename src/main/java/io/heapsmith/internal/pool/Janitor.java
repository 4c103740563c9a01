package io.heapsmith.internal.pool;

import java.security.PrivilegedAction;
import java.util.PriorityQueue;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Ticks for one tree of allocators, while it is in use or has memory to give back. All janitors
 * share one daemon thread, which ends when none has work. Its loop needs no Java heap, so it
 * outlives an {@link OutOfMemoryError}; an executor's does not.
 */
final class Janitor implements Comparable<Janitor> {
  private static final long LINGER_NANOS = TimeUnit.MILLISECONDS.toNanos(500);
  // So that two times can be compared by their difference.
  private static final long LONGEST_DELAY = Long.MAX_VALUE / 4;

  // An allocator may keep its first few slabs: those are not worth a thread's waking.
  private static final long TRIFLE = 32 << 10;

  // Its monitor guards the fields below that change.
  private static final PriorityQueue<Janitor> DUE = new PriorityQueue<>();
  private static boolean hasThread;

  private final long delayNanos;
  private final Budget root;
  private final Caches caches;
  private final Paging pages;
  private volatile boolean isAwake;
  private boolean isQueued;
  private boolean isStopped;
  private long dueAt;

  /** With a delay of 0 there are no ticks. */
  Janitor(long delayNanos, Budget root, Caches caches, Paging pages) {
    this.delayNanos = Math.min(delayNanos, LONGEST_DELAY);
    this.root = root;
    this.caches = caches;
    this.pages = pages;
    isAwake = isStopped = delayNanos == 0;
  }

  /**
   * One cached slot keeps a whole slab, so each tick empties the caches, and the next gives back
   * what that set free. Returns whether work is left.
   */
  private boolean tick() {
    boolean wasInUse = caches.emptyWithin(root, false);
    return pages.endPeriod() || wasInUse;
  }

  /** Has one more tick begin after now. It never throws: the caller's own work is done. */
  void wake() {
    if (!isAwake && root.held.get() > TRIFLE) schedule();
  }

  private void schedule() {
    synchronized (DUE) {
      try {
        if (!isQueued && !isStopped) {
          dueAt = System.nanoTime() + delayNanos;
          isQueued = DUE.add(this);
          DUE.notifyAll();
        }
        if (!hasThread && isQueued) newThread().start();
        hasThread |= isQueued;
        isAwake = true;
      } catch (VirtualMachineError | LinkageError later) {
        // The next wake tries again.
      }
    }
  }

  void stop() {
    synchronized (DUE) {
      isAwake = isStopped = true;
      if (isQueued) DUE.remove(this);
      DUE.notifyAll();
    }
  }

  @Override
  public int compareTo(Janitor other) {
    return Long.signum(dueAt - other.dueAt);
  }

  private static void work() {
    while (tickNext()) {}
  }

  // A method of its own, so that the thread keeps no allocator reachable while it waits.
  private static boolean tickNext() {
    Janitor janitor = awaitNext();
    if (janitor == null) return false;
    boolean hasWork = true;
    try {
      hasWork = janitor.tick();
    } catch (VirtualMachineError | LinkageError | RuntimeException nextTime) {
      // Giving back goes on at the next tick.
    }
    if (hasWork) janitor.schedule();
    return true;
  }

  private static @Nullable Janitor awaitNext() {
    synchronized (DUE) {
      long endsAt = System.nanoTime() + LINGER_NANOS;
      for (long left;
          (left = (DUE.isEmpty() ? endsAt : DUE.element().dueAt) - System.nanoTime()) > 0; ) {
        try {
          DUE.wait(left / 1_000_000 + 1);
        } catch (InterruptedException | OutOfMemoryError ignored) {
          // The thread is shared, so nobody may end it.
        }
      }
      Janitor next = DUE.poll();
      hasThread = next != null;
      if (next != null) next.isAwake = next.isQueued = false;
      return next;
    }
  }

  // It inherits nothing from the application that happens to start it.
  @SuppressWarnings("removal") // before Java 24, a thread remembers its maker's callers
  private static Thread newThread() {
    PrivilegedAction<Thread> make =
        () -> {
          ThreadGroup top = Thread.currentThread().getThreadGroup();
          while (top.getParent() != null) top = top.getParent();
          Thread thread = new Thread(top, Janitor::work, "heapsmith-janitor", 0, false);
          thread.setContextClassLoader(null);
          thread.setDaemon(true);
          return thread;
        };
    return Runtime.version().feature() < 24
        ? java.security.AccessController.doPrivileged(make)
        : make.run();
  }
}
