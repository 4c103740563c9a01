package io.heapsmith.internal.binding;

import java.lang.invoke.MethodHandle;
import java.lang.ref.Reference;
import org.jspecify.annotations.Nullable;

/**
 * Little-endian values at addresses from an {@link AddressSpace}. Nothing is checked. Each call
 * takes a {@code keeper}: any object from which that space is reachable, so that it stays mapped.
 */
@SuppressWarnings("ReachabilityFenceUsage") // an access that throws has touched nothing
public final class Memory {
  private static final @Nullable MethodHandle GET_BYTE = RawAccess.load(byte.class);
  private static final @Nullable MethodHandle PUT_BYTE = RawAccess.store(byte.class);
  private static final @Nullable MethodHandle GET_SHORT = RawAccess.load(short.class);
  private static final @Nullable MethodHandle PUT_SHORT = RawAccess.store(short.class);
  private static final @Nullable MethodHandle GET_INT = RawAccess.load(int.class);
  private static final @Nullable MethodHandle PUT_INT = RawAccess.store(int.class);
  private static final @Nullable MethodHandle GET_LONG = RawAccess.load(long.class);
  private static final @Nullable MethodHandle PUT_LONG = RawAccess.store(long.class);
  private static final @Nullable MethodHandle EXCHANGE_LONG = RawAccess.compareAndSetLong();

  private Memory() {}

  public static byte getByte(Object keeper, long address) {
    try {
      byte value =
          GET_BYTE != null
              ? (byte) GET_BYTE.invokeExact(address)
              : Windows.at(address).get(Windows.index(address));
      Reference.reachabilityFence(keeper);
      return value;
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }

  public static void putByte(Object keeper, long address, byte value) {
    try {
      if (PUT_BYTE != null) PUT_BYTE.invokeExact(address, value);
      else Windows.at(address).put(Windows.index(address), value);
      Reference.reachabilityFence(keeper);
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }

  public static short getShort(Object keeper, long address) {
    try {
      short value =
          GET_SHORT != null
              ? (short) GET_SHORT.invokeExact(address)
              : Windows.at(address).getShort(Windows.index(address));
      Reference.reachabilityFence(keeper);
      return value;
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }

  public static void putShort(Object keeper, long address, short value) {
    try {
      if (PUT_SHORT != null) PUT_SHORT.invokeExact(address, value);
      else Windows.at(address).putShort(Windows.index(address), value);
      Reference.reachabilityFence(keeper);
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }

  public static int getInt(Object keeper, long address) {
    try {
      int value =
          GET_INT != null
              ? (int) GET_INT.invokeExact(address)
              : Windows.at(address).getInt(Windows.index(address));
      Reference.reachabilityFence(keeper);
      return value;
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }

  public static void putInt(Object keeper, long address, int value) {
    try {
      if (PUT_INT != null) PUT_INT.invokeExact(address, value);
      else Windows.at(address).putInt(Windows.index(address), value);
      Reference.reachabilityFence(keeper);
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }

  public static long getLong(Object keeper, long address) {
    try {
      long value =
          GET_LONG != null
              ? (long) GET_LONG.invokeExact(address)
              : Windows.at(address).getLong(Windows.index(address));
      Reference.reachabilityFence(keeper);
      return value;
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }

  public static void putLong(Object keeper, long address, long value) {
    try {
      if (PUT_LONG != null) PUT_LONG.invokeExact(address, value);
      else Windows.at(address).putLong(Windows.index(address), value);
      Reference.reachabilityFence(keeper);
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }

  /** Like that of {@link Atomics}, and quicker. The address is aligned. */
  public static boolean compareAndSetLong(Object keeper, long address, long expected, long value) {
    if (EXCHANGE_LONG == null) return Atomics.compareAndSetLong(keeper, address, expected, value);
    try {
      boolean done = (boolean) EXCHANGE_LONG.invokeExact(address, expected, value);
      Reference.reachabilityFence(keeper);
      return done;
    } catch (Throwable e) {
      throw unchecked(e);
    }
  }

  private static RuntimeException unchecked(Throwable thrown) {
    if (thrown instanceof Error error) throw error;
    return thrown instanceof RuntimeException e ? e : new IllegalStateException(thrown);
  }
}
