package io.heapsmith.internal.binding;

import static java.lang.invoke.MethodHandles.byteBufferViewVarHandle;
import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.lang.invoke.VarHandle;
import java.lang.ref.Reference;

/** Like {@link Memory}, for atomic and ordered access. Addresses are aligned. */
public final class Atomics {
  private static final VarHandle INTS = byteBufferViewVarHandle(int[].class, LITTLE_ENDIAN);
  private static final VarHandle LONGS = byteBufferViewVarHandle(long[].class, LITTLE_ENDIAN);

  private Atomics() {}

  /** Returns the address, which is that of {@code index} in a block, if it is aligned. */
  public static long aligned(long address, long index, int width) {
    if ((address & (width - 1)) == 0) return address;
    throw new IllegalArgumentException(
        "index "
            + index
            + " is misaligned: atomic access to "
            + width
            + " bytes needs a multiple of "
            + width);
  }

  public static int getIntVolatile(Object keeper, long address) {
    try {
      return (int) INTS.getVolatile(Windows.at(address), Windows.index(address));
    } finally {
      Reference.reachabilityFence(keeper);
    }
  }

  public static void putIntVolatile(Object keeper, long address, int value) {
    try {
      INTS.setVolatile(Windows.at(address), Windows.index(address), value);
    } finally {
      Reference.reachabilityFence(keeper);
    }
  }

  public static void putIntRelease(Object keeper, long address, int value) {
    try {
      INTS.setRelease(Windows.at(address), Windows.index(address), value);
    } finally {
      Reference.reachabilityFence(keeper);
    }
  }

  public static boolean compareAndSetInt(Object keeper, long address, int expected, int value) {
    try {
      return INTS.compareAndSet(Windows.at(address), Windows.index(address), expected, value);
    } finally {
      Reference.reachabilityFence(keeper);
    }
  }

  public static int getAndAddInt(Object keeper, long address, int delta) {
    try {
      return (int) INTS.getAndAdd(Windows.at(address), Windows.index(address), delta);
    } finally {
      Reference.reachabilityFence(keeper);
    }
  }

  public static long getLongVolatile(Object keeper, long address) {
    try {
      return (long) LONGS.getVolatile(Windows.at(address), Windows.index(address));
    } finally {
      Reference.reachabilityFence(keeper);
    }
  }

  public static void putLongVolatile(Object keeper, long address, long value) {
    try {
      LONGS.setVolatile(Windows.at(address), Windows.index(address), value);
    } finally {
      Reference.reachabilityFence(keeper);
    }
  }

  public static void putLongRelease(Object keeper, long address, long value) {
    try {
      LONGS.setRelease(Windows.at(address), Windows.index(address), value);
    } finally {
      Reference.reachabilityFence(keeper);
    }
  }

  public static boolean compareAndSetLong(Object keeper, long address, long expected, long value) {
    try {
      return LONGS.compareAndSet(Windows.at(address), Windows.index(address), expected, value);
    } finally {
      Reference.reachabilityFence(keeper);
    }
  }

  public static long getAndAddLong(Object keeper, long address, long delta) {
    try {
      return (long) LONGS.getAndAdd(Windows.at(address), Windows.index(address), delta);
    } finally {
      Reference.reachabilityFence(keeper);
    }
  }
}
