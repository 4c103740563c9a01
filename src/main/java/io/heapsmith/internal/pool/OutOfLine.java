package io.heapsmith.internal.pool;

import static java.lang.invoke.MethodType.methodType;

import io.heapsmith.Backend;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.util.function.LongBinaryOperator;

/** The way from a common call into a rare one. */
public final class OutOfLine {
  // More than any step of a rare call needs. The compiler may fold two of these frames into one of
  // 128 bytes, while the call's own are interpreted; and the twin's requests are Java calls too.
  private static final int FRAMES = 48;
  private static final int FRAMES_FOR_TWIN = 160;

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
  static void needStack(Backend backend) {
    int frames = backend == Backend.JAVA ? FRAMES_FOR_TWIN : FRAMES;
    descend(frames, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0);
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
