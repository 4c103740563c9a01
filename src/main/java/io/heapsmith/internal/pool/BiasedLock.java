package io.heapsmith.internal.pool;

import io.heapsmith.internal.binding.Fences;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.lang.ref.WeakReference;
import java.util.concurrent.locks.LockSupport;
import java.util.concurrent.locks.ReentrantLock;
import org.jspecify.annotations.Nullable;

/**
 * A lock that costs its owner no atomic instruction, and that any other thread can still take.
 *
 * <p>The owner sets {@code inside} and then reads {@code biased}. Another thread clears {@code
 * biased} and then reads {@code inside}. One of them must see the other's store, which takes a
 * barrier on both sides; the other thread pays for both, by having the system fence the owner. The
 * lock is then an ordinary mutex, until the owner has had it to itself for a while.
 *
 * <p>The owner changes only after its thread has ended, so only one thread ever sets {@code
 * inside}. It is not reentrant.
 */
class BiasedLock {
  private static final VarHandle INSIDE = findInside();
  private static final int SPINS = 100;
  private static final long NAP_NS = 20_000;

  private final ReentrantLock mutex = new ReentrantLock();
  private final int callsToBias;
  private volatile @Nullable Thread biased;
  // Weak, since a thread keeps its class loader.
  private volatile @Nullable WeakReference<Thread> owner;
  private int streak;

  // Padding keeps other threads' reads off the line that every call writes.
  long before0, before1, before2, before3, before4, before5, before6;
  long inside;
  long after0, after1, after2, after3, after4, after5, after6;

  BiasedLock(int callsToBias) {
    this.callsToBias = callsToBias;
  }

  private static VarHandle findInside() {
    try {
      return MethodHandles.lookup().findVarHandle(BiasedLock.class, "inside", long.class);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("BiasedLock.inside was renamed; see META-INF/proguard", e);
    }
  }

  /** Takes the lock if it is biased to this thread, which is the current one. */
  boolean enter(Thread me) {
    if (biased != me) return false;
    INSIDE.setOpaque(this, 1L);
    if (biased == me) return true;
    exit();
    return false;
  }

  /** Undoes {@link #enter}. */
  void exit() {
    INSIDE.setRelease(this, 0L);
  }

  void lock() {
    Thread me = Thread.currentThread();
    if (enter(me)) return;
    mutex.lock();
    Thread other = biased;
    if (other != null) revoke(other);
    streak = isOwnedBy(me) ? streak + 1 : 0;
  }

  @SuppressWarnings("ThreadPriorityCheck")
  private void revoke(Thread other) {
    biased = null;
    Fences.fence(other);
    for (int spins = 0; (long) INSIDE.getVolatile(this) != 0; spins++) {
      if (spins < SPINS) {
        Thread.onSpinWait();
      } else {
        // An interrupted thread does not nap, and must still let the owner run.
        Thread.yield();
        LockSupport.parkNanos(NAP_NS);
      }
    }
  }

  void unlock() {
    if (!mutex.isHeldByCurrentThread()) {
      exit();
      return;
    }
    if (streak >= callsToBias) {
      streak = 0;
      biased = Thread.currentThread();
    }
    mutex.unlock();
  }

  boolean isOwnedBy(Thread thread) {
    WeakReference<Thread> known = owner;
    return known != null && known.refersTo(thread);
  }

  boolean hasOwner() {
    return owner != null;
  }

  boolean hasLiveOwner() {
    WeakReference<Thread> known = owner;
    Thread thread = known == null ? null : known.get();
    return thread != null && thread.isAlive();
  }

  /** There is no live owner. */
  void setOwner(@Nullable Thread thread) {
    owner = thread == null ? null : new WeakReference<>(thread);
  }
}
