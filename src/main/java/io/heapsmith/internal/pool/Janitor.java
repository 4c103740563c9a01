package io.heapsmith.internal.pool;

import static java.util.concurrent.TimeUnit.MILLISECONDS;
import static java.util.concurrent.TimeUnit.NANOSECONDS;

import java.security.PrivilegedAction;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledThreadPoolExecutor;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/**
 * Ticks for one tree of allocators, while it is in use or has memory to give back. All janitors
 * share one daemon thread, which ends when none has work.
 */
final class Janitor {
  private static final long LINGER_MS = 500;
  private static final ScheduledThreadPoolExecutor THREAD = newExecutor();

  // An allocator may keep its first, smallest region: that is not worth a thread's waking.
  private static final long TRIFLE = 32 << 10;

  private final long delayNanos;
  private final Budget budget;
  private final BooleanSupplier tick;
  private volatile boolean awake;
  private @Nullable Future<?> next;
  private boolean stopped;

  /** A tick returns whether it left work. With a delay of 0 there are none. */
  Janitor(long delayNanos, Budget budget, BooleanSupplier tick) {
    this.budget = budget;
    this.delayNanos = delayNanos;
    this.tick = tick;
    stopped = delayNanos == 0;
  }

  private static ScheduledThreadPoolExecutor newExecutor() {
    ScheduledThreadPoolExecutor executor = new ScheduledThreadPoolExecutor(1, Janitor::newThread);
    executor.setKeepAliveTime(LINGER_MS, MILLISECONDS);
    executor.allowCoreThreadTimeOut(true);
    executor.setRemoveOnCancelPolicy(true);
    return executor;
  }

  // It inherits nothing from the application that happens to start it.
  @SuppressWarnings("removal") // before Java 24, a thread remembers its maker's callers
  private static Thread newThread(Runnable work) {
    PrivilegedAction<Thread> make =
        () -> {
          ThreadGroup top = Thread.currentThread().getThreadGroup();
          while (top.getParent() != null) top = top.getParent();
          Thread thread = new Thread(top, work, "heapsmith-janitor", 0, false);
          thread.setContextClassLoader(null);
          thread.setDaemon(true);
          return thread;
        };
    return Runtime.version().feature() < 24
        ? java.security.AccessController.doPrivileged(make)
        : make.run();
  }

  /** Has one more tick begin after now. */
  void wake() {
    if (!awake && budget.held() > TRIFLE) schedule();
  }

  private synchronized void schedule() {
    if (awake) return;
    awake = true;
    try {
      if (!stopped) next = THREAD.schedule(this::run, delayNanos, NANOSECONDS);
    } catch (OutOfMemoryError noThread) {
      // The caller's own work is done and must not be lost. The tick waits in the queue.
    }
  }

  private void run() {
    awake = false;
    if (tick.getAsBoolean()) schedule();
  }

  synchronized void stop() {
    stopped = true;
    if (next != null) next.cancel(false);
  }
}
