package io.heapsmith.internal.binding;

import com.sun.jna.NativeLibrary;
import com.sun.jna.Pointer;
import java.lang.invoke.MethodHandle;
import java.lang.reflect.Array;
import java.util.Locale;
import java.util.Objects;

/**
 * Links C functions through {@code java.lang.foreign}. It is reached by reflection, so that a jar
 * built on Java 17 has the FFM backend too; the handles themselves are as quick either way.
 */
final class Downcalls implements AutoCloseable {
  private final NativeLibrary library = Binding.openLibrary();

  /**
   * Links a function of {@code heapsmith.h} whose parameters all take 64 bits.
   *
   * @param critical whether to skip the change of thread state, which holds up the garbage
   *     collector until the call returns
   */
  MethodHandle link(String function, Class<?> result, int parameters, boolean critical) {
    try {
      Object layouts = Array.newInstance(type("MemoryLayout"), parameters);
      for (int i = 0; i < parameters; i++) Array.set(layouts, i, layoutOf(long.class));
      Object signature =
          type("FunctionDescriptor")
              .getMethod("of", type("MemoryLayout"), layouts.getClass())
              .invoke(null, layoutOf(result), layouts);
      Object address =
          type("MemorySegment")
              .getMethod("ofAddress", long.class)
              .invoke(null, Pointer.nativeValue(library.getFunction(function)));
      Object options = Array.newInstance(type("Linker$Option"), critical ? 1 : 0);
      if (critical)
        Array.set(
            options,
            0,
            type("Linker$Option").getMethod("critical", boolean.class).invoke(null, false));
      return (MethodHandle)
          type("Linker")
              .getMethod(
                  "downcallHandle",
                  type("MemorySegment"),
                  type("FunctionDescriptor"),
                  options.getClass())
              .invoke(
                  type("Linker").getMethod("nativeLinker").invoke(null),
                  address,
                  signature,
                  options);
    } catch (ReflectiveOperationException e) {
      throw new LinkageError(
          "cannot link " + function + ": " + Objects.requireNonNullElse(e.getCause(), e), e);
    }
  }

  /** The handles stay good. */
  @Override
  public void close() {
    library.close();
  }

  private static Object layoutOf(Class<?> primitive) throws ReflectiveOperationException {
    return type("ValueLayout")
        .getField("JAVA_" + primitive.getName().toUpperCase(Locale.ROOT))
        .get(null);
  }

  private static Class<?> type(String name) throws ClassNotFoundException {
    return Class.forName("java.lang.foreign." + name);
  }
}
