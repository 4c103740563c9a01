package io.heapsmith;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.util.concurrent.locks.LockSupport;

/**
 * A lock for sections of a few nanoseconds. Unlocking is a plain store, which halves the cost of a
 * {@code ReentrantLock}; in return nobody wakes a waiter, which spins and then naps.
 */
abstract class SpinLock {
  private static final int SPINS = 20;
  // Each look takes the cache line from the holder, so look seldom.
  private static final int PAUSES_PER_SPIN = 32;
  private static final long NAP_NS = 20_000;
  private static final VarHandle LOCKED = findLocked();

  // A cache line's worth of padding keeps the lock from sharing one with the object before.
  int padAfterHeader;
  long pad0, pad1, pad2, pad3, pad4, pad5, pad6, pad7;

  @SuppressWarnings("UnusedVariable") // used through LOCKED
  private long locked;

  private static VarHandle findLocked() {
    try {
      return MethodHandles.lookup().findVarHandle(SpinLock.class, "locked", long.class);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("SpinLock has no field named locked", e);
    }
  }

  final boolean tryLock() {
    return LOCKED.compareAndSet(this, 0L, 1L);
  }

  final void lock() {
    if (!tryLock()) await();
  }

  @SuppressWarnings("ThreadPriorityCheck")
  private void await() {
    for (long spins = 0; (long) LOCKED.getOpaque(this) != 0 || !tryLock(); spins++) {
      if (spins < SPINS) {
        for (int i = 0; i < PAUSES_PER_SPIN; i++) Thread.onSpinWait();
      } else {
        // An interrupted thread does not nap, and a virtual one must still let the holder run.
        Thread.yield();
        LockSupport.parkNanos(NAP_NS);
      }
    }
  }

  final void unlock() {
    LOCKED.setRelease(this, 0L);
  }
}
