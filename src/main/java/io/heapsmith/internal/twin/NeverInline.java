package io.heapsmith.internal.twin;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.util.function.LongBinaryOperator;

/**
 * C's {@code NEVER_INLINE}. With its slow paths inlined, a quick path grows too large for the JIT
 * compiler to inline in turn. Java has no word for this, but it never inlines through a method
 * handle that is not a constant.
 */
final class NeverInline {
  @SuppressWarnings("FieldCanBeFinal") // then it would be a constant
  private static MethodHandle apply = findApply();

  private final LongBinaryOperator slowPath;

  NeverInline(LongBinaryOperator slowPath) {
    this.slowPath = slowPath;
  }

  private static MethodHandle findApply() {
    try {
      return MethodHandles.publicLookup()
          .findVirtual(
              LongBinaryOperator.class,
              "applyAsLong",
              MethodType.methodType(long.class, long.class, long.class));
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("LongBinaryOperator has no applyAsLong", e);
    }
  }

  long call(long first, long second) {
    try {
      return (long) apply.invokeExact(slowPath, first, second);
    } catch (RuntimeException | Error e) {
      throw e;
    } catch (Throwable e) {
      throw new AssertionError("an operator throws nothing checked", e);
    }
  }
}
