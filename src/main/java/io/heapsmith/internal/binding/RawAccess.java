package io.heapsmith.internal.binding;

import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.invoke.VarHandle;
import java.lang.reflect.Field;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/**
 * Finds this JDK's unchecked loads and stores: {@code java.lang.foreign} from Java 23, which
 * deprecates {@code sun.misc.Unsafe}, and that before. Each call returns null if there are none.
 */
final class RawAccess {
  private static final boolean FOREIGN = Runtime.version().feature() >= 23;

  private RawAccess() {}

  /** Takes an address, and returns the value. */
  static @Nullable MethodHandle load(Class<?> type) {
    return find(type, false);
  }

  /** Takes an address and the value. */
  static @Nullable MethodHandle store(Class<?> type) {
    return find(type, true);
  }

  /** Takes an aligned address, the expected value and the new one. */
  static @Nullable MethodHandle compareAndSetLong() {
    if (CApi.problem() != null) return null;
    try {
      if (FOREIGN) return inSegment("JAVA_LONG", VarHandle.AccessMode.COMPARE_AND_SET);
      MethodType type = methodType(boolean.class, Object.class, long.class, long.class, long.class);
      return inUnsafe("compareAndSwapLong", type).bindTo(null);
    } catch (ReflectiveOperationException | RuntimeException forbidden) {
      return null;
    }
  }

  private static @Nullable MethodHandle find(Class<?> type, boolean store) {
    if (CApi.problem() != null) return null;
    try {
      if (FOREIGN) {
        String layout = "JAVA_" + upperCase(type) + (type == byte.class ? "" : "_UNALIGNED");
        return inSegment(layout, store ? VarHandle.AccessMode.SET : VarHandle.AccessMode.GET);
      }
      String name = upperCase(type).charAt(0) + type.getName().substring(1);
      return store
          ? inUnsafe("put" + name, methodType(void.class, long.class, type))
          : inUnsafe("get" + name, methodType(type, long.class));
    } catch (ReflectiveOperationException | RuntimeException forbidden) {
      return null;
    }
  }

  private static MethodHandle inUnsafe(String name, MethodType type)
      throws ReflectiveOperationException {
    Class<?> unsafe = Class.forName("sun.misc.Unsafe");
    Field instance = unsafe.getDeclaredField("theUnsafe");
    instance.setAccessible(true);
    return MethodHandles.publicLookup().findVirtual(unsafe, name, type).bindTo(instance.get(null));
  }

  private static MethodHandle inSegment(String layout, VarHandle.AccessMode mode)
      throws ReflectiveOperationException {
    Class<?> segment = Class.forName("java.lang.foreign.MemorySegment");
    Class<?> layouts = Class.forName("java.lang.foreign.ValueLayout");
    Object everything =
        segment
            .getMethod("reinterpret", long.class)
            .invoke(segment.getField("NULL").get(null), Long.MAX_VALUE);
    VarHandle value =
        (VarHandle) layouts.getMethod("varHandle").invoke(layouts.getField(layout).get(null));
    return value.toMethodHandle(mode).bindTo(everything);
  }

  private static String upperCase(Class<?> type) {
    return type.getName().toUpperCase(Locale.ROOT);
  }
}
