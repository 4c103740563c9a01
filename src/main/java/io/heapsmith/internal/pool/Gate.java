package io.heapsmith.internal.pool;

import io.heapsmith.internal.binding.Fences;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Something that one thread enters with no atomic instruction, and that any other can shut.
 *
 * <p>This is the one class that rests on more than the Java memory model. The owner stores {@code
 * inside} and then loads {@code openness}; the other thread stores {@code openness} and then loads
 * {@code inside}. One of them must see the other's store, which takes a barrier on both sides. The
 * owner's is left out, and the other thread supplies it: {@link Fences} has the kernel, or failing
 * that the JVM, stop the owner at a barrier. That is enough as long as the compiler keeps the
 * owner's two accesses in order, and HotSpot never moves an access across an opaque one.
 */
class Gate {
  static final int OPEN = -1;
  static final int SHUT = 0;

  private static final VarHandle INSIDE;

  static {
    try {
      INSIDE = MethodHandles.lookup().findVarHandle(Gate.class, "inside", long.class);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Gate has lost a field", e);
    }
  }

  final @Nullable Thread owner;

  // The collector may put another thread's gate next to this one. The JVM keeps longs in order, so
  // these keep what each call writes, here and in a subclass, off that neighbour's cache line.
  long gap1, gap2, gap3, gap4, gap5, gap6;

  /** After an error, the owner clears this directly: one more call might overflow the stack. */
  volatile long inside;

  private volatile int openness = SHUT;
  private boolean mayBeInside;

  Gate(@Nullable Thread owner) {
    this.owner = owner;
  }

  /**
   * For the owner alone, who then exits either way. The result is a mask for a test that the caller
   * makes anyway. A branch of its own would be taken too seldom for the JIT compiler to keep it,
   * and the first shutting would then discard the caller's compiled code.
   */
  final int enter() {
    INSIDE.setOpaque(this, 1L);
    return openness;
  }

  final boolean isOpen() {
    return openness == OPEN;
  }

  final void exit() {
    INSIDE.setRelease(this, 0L);
  }

  // The callers of the rest hold its monitor.

  /** For the owner alone. */
  final void open() {
    mayBeInside = true;
    openness = OPEN;
  }

  /** Returns whether the owner is out. If it is not yet, it will not come in again. */
  @SuppressWarnings("ThreadPriorityCheck") // the owner may be waiting for this very processor
  final boolean shut(boolean waits) {
    if (!mayBeInside) return true;
    openness = SHUT;
    if (owner != null && owner != Thread.currentThread()) Fences.fence(owner);
    while (inside != 0) {
      if (!waits) return false;
      Thread.yield();
    }
    mayBeInside = false;
    return true;
  }
}
