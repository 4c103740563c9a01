package io.heapsmith.internal.pool;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.function.LongBinaryOperator;

/** The way from a common call into a rare one. */
public final class OutOfLine {
  // Frames of at least 128 bytes, compiled or not: more than any step of a rare call needs.
  private static final int FRAMES = 32;

  @SuppressWarnings("FieldCanBeFinal") // the compiler sees through a final one
  private static MethodHandle apply;

  static {
    try {
      apply =
          MethodHandles.publicLookup()
              .findVirtual(
                  LongBinaryOperator.class,
                  "applyAsLong",
                  methodType(long.class, long.class, long.class));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("the JDK has no LongBinaryOperator.applyAsLong", e);
    }
  }

  private OutOfLine() {}

  /**
   * Makes a call that the JIT compiler cannot inline. It would otherwise pull the rare path into
   * the common one, which then spills its registers and is too large to join its own caller.
   */
  public static long call(LongBinaryOperator operation, long first, long second) {
    try {
      return (long) apply.invokeExact(operation, first, second);
    } catch (RuntimeException | Error e) {
      throw e;
    } catch (Throwable e) {
      throw new IllegalStateException(e);
    }
  }

  /** If the stack is nearly full, overflows it now, and not between two steps of a rare call. */
  static void needStack() {
    descend(FRAMES, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
  }

  // Arguments that no register holds are what makes a compiled frame large.
  @SuppressWarnings("UnusedVariable")
  private static void descend(
      int left,
      long a,
      long b,
      long c,
      long d,
      long e,
      long f,
      long g,
      long h,
      long i,
      long j,
      long k,
      long l,
      long m,
      long n,
      long o,
      long p,
      long q,
      long r,
      long s) {
    if (left > 0) descend(left - 1, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
  }
}
