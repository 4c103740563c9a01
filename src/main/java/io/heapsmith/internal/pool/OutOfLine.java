package io.heapsmith.internal.pool;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.function.LongBinaryOperator;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Makes a call that the JIT compiler cannot inline. It would otherwise pull a rare path into the
 * common one, which then spills its registers and is too large to join its own caller. With rare
 * paths inside rare paths, compiling one method took seconds, while the common one waited.
 */
public final class OutOfLine {
  @SuppressWarnings("FieldCanBeFinal") // the compiler sees through a final one
  private static MethodHandle apply =
      find(LongBinaryOperator.class, "applyAsLong", methodType(long.class, long.class, long.class));

  @SuppressWarnings("FieldCanBeFinal")
  private static MethodHandle get = find(Supplier.class, "get", methodType(Object.class));

  @SuppressWarnings("FieldCanBeFinal")
  private static MethodHandle run = find(Runnable.class, "run", methodType(void.class));

  private OutOfLine() {}

  private static MethodHandle find(Class<?> type, String name, MethodType signature) {
    try {
      return MethodHandles.publicLookup().findVirtual(type, name, signature);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("the JDK has no " + type + "." + name, e);
    }
  }

  public static void run(Runnable action) {
    try {
      run.invokeExact(action);
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }

  @SuppressWarnings("unchecked") // the supplier's own type
  public static <T extends @Nullable Object> T call(Supplier<T> supplier) {
    try {
      return (T) (Object) get.invokeExact(supplier);
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }

  private static RuntimeException unchecked(Throwable thrown) {
    if (thrown instanceof Error error) throw error;
    return thrown instanceof RuntimeException e ? e : new IllegalStateException(thrown);
  }

  static long call(LongBinaryOperator operation, long first, long second) {
    try {
      return (long) apply.invokeExact(operation, first, second);
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }
}
