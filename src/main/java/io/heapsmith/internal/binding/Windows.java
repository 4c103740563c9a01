package io.heapsmith.internal.binding;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import com.sun.jna.Pointer;
import java.nio.ByteBuffer;
import java.util.BitSet;
import org.jspecify.annotations.Nullable;

/**
 * Shows addresses as buffers. A window starts at each multiple of {@link #STEP} and is nearly two
 * steps long, so any range of under a step lies in one. Windows own nothing.
 *
 * <p>Without the native library, addresses are made up: each direct buffer is given two steps.
 */
final class Windows {
  static final int STEP = 1 << 30;

  private static final int ROW = 512;
  private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);
  private static final boolean NATIVE = CApi.problem() == null;

  // Read with no lock: what is not seen is looked up again under it.
  private static final @Nullable Window[] @Nullable [] ROWS = new Window[ROW][];
  private static final BitSet MADE_UP = new BitSet();

  // A final field, so that a buffer is seen whole.
  private record Window(ByteBuffer bytes) {}

  private Windows() {}

  static ByteBuffer at(long address) {
    int number = (int) (address >>> 30);
    @Nullable Window[] row = ROWS[number / ROW];
    Window window = row == null ? null : row[number % ROW];
    return window != null ? window.bytes : open(number);
  }

  static int index(long address) {
    return (int) address & (STEP - 1);
  }

  static ByteBuffer slice(long address, int length) {
    return at(address).slice(index(address), length).order(LITTLE_ENDIAN);
  }

  /** A new buffer over native memory. */
  static ByteBuffer over(long address, int length) {
    return new Pointer(address).getByteBuffer(0, length).order(LITTLE_ENDIAN);
  }

  private static synchronized ByteBuffer open(int number) {
    Window window = rowOf(number)[number % ROW];
    if (window != null) return window.bytes;
    ByteBuffer bytes = NATIVE ? over((long) number * STEP, Integer.MAX_VALUE) : NOTHING;
    put(number, bytes);
    return bytes;
  }

  private static @Nullable Window[] rowOf(int number) {
    @Nullable Window[] row = ROWS[number / ROW];
    if (row == null) {
      row = new Window[ROW];
      ROWS[number / ROW] = row;
    }
    return row;
  }

  private static void put(int number, ByteBuffer bytes) {
    rowOf(number)[number % ROW] = new Window(bytes);
  }

  /** Returns an address that is nobody else's until {@link #forget}. */
  static synchronized long makeUpAddress() {
    int pair = MADE_UP.nextClearBit(1);
    if (2 * pair >= ROW * ROW) throw new OutOfMemoryError("too many direct buffers");
    MADE_UP.set(pair);
    return 2L * pair * STEP;
  }

  static synchronized void show(long madeUp, ByteBuffer bytes) {
    int number = (int) (madeUp / STEP);
    int beyond = bytes.capacity() - STEP;
    put(number, bytes);
    put(number + 1, beyond >= 0 ? bytes.slice(STEP, beyond).order(LITTLE_ENDIAN) : NOTHING);
  }

  static void hide(long madeUp) {
    show(madeUp, NOTHING);
  }

  static synchronized void forget(long madeUp) {
    hide(madeUp);
    MADE_UP.clear((int) (madeUp / STEP / 2));
  }
}
