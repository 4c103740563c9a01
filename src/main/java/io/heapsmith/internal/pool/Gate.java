package io.heapsmith.internal.pool;

import io.heapsmith.internal.binding.Fences;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import org.jspecify.annotations.Nullable;

/**
 * Lets one thread into its cache with no atomic instruction, and lets any other shut it out.
 *
 * <p>This is the one class that rests on more than the Java memory model. The owner stores {@code
 * inside} and then loads {@code isOpen}; the other thread stores {@code isOpen} and then loads
 * {@code inside}. One of them must see the other's store, which takes a barrier on both sides. The
 * owner's is left out, and the other thread supplies it: {@link Fences} has the kernel, or failing
 * that the JVM, stop the owner at a barrier. That is enough as long as the compiler keeps the
 * owner's two accesses in order, and HotSpot never moves an access across an opaque one.
 */
final class Gate {
  private static final VarHandle INSIDE;

  static {
    try {
      INSIDE = MethodHandles.lookup().findVarHandle(Gate.class, "inside", boolean.class);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("Gate has lost a field", e);
    }
  }

  final @Nullable Thread owner;

  /** After an error, the owner clears this directly: one more call might overflow the stack. */
  volatile boolean inside;

  private volatile boolean isOpen;
  private boolean mayBeInside;

  Gate(@Nullable Thread owner) {
    this.owner = owner;
  }

  /** For the owner alone. */
  boolean enter() {
    INSIDE.setOpaque(this, true);
    if (isOpen) return true;
    inside = false;
    return false;
  }

  void exit() {
    INSIDE.setRelease(this, false);
  }

  // The callers of the rest hold the cache's monitor.

  /** For the owner alone. */
  void open() {
    mayBeInside = true;
    isOpen = true;
  }

  /** Returns whether the owner is out. If it is not yet, it will not come in again. */
  @SuppressWarnings("ThreadPriorityCheck") // the owner may be waiting for this very processor
  boolean shut(boolean waits) {
    if (!mayBeInside) return true;
    isOpen = false;
    if (owner != null && owner != Thread.currentThread()) Fences.fence(owner);
    while (inside) {
      if (!waits) return false;
      Thread.yield();
    }
    mayBeInside = false;
    return true;
  }
}
