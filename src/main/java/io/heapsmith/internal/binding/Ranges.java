package io.heapsmith.internal.binding;

import java.lang.ref.Reference;
import java.lang.reflect.Array;
import java.nio.ByteBuffer;
import java.util.Objects;

/** Like {@link Memory}, for ranges of any length. Each goes through the windows piece by piece. */
@SuppressWarnings("ReachabilityFenceUsage") // an access that throws has touched nothing
public final class Ranges {
  // The JVM cannot stop for a collection in the middle of a piece.
  private static final int PIECE = 1 << 20;
  private static final int FILL_SEED = 256;
  private static final byte[] ZEROS = new byte[4096];

  private Ranges() {}

  private static int piece(long left) {
    return (int) Math.min(left, PIECE);
  }

  /** The ranges may overlap. */
  public static void copy(Object keeper, long from, Object targetKeeper, long to, long length) {
    for (long done = 0; done < length; done += PIECE) {
      int step = piece(length - done);
      long at = to > from ? length - done - step : done;
      Windows.at(to + at)
          .put(Windows.index(to + at), Windows.at(from + at), Windows.index(from + at), step);
    }
    Reference.reachabilityFence(keeper);
    Reference.reachabilityFence(targetKeeper);
  }

  public static void fill(Object keeper, long address, long length, byte value) {
    if (value == 0 && length <= ZEROS.length) write(keeper, address, ZEROS, 0, (int) length);
    else fillByDoubling(keeper, address, length, value);
  }

  // A ByteBuffer has no fill, but it copies quickly: write a seed, and keep doubling it.
  private static void fillByDoubling(Object keeper, long address, long length, byte value) {
    long seed = Math.min(length, FILL_SEED);
    long done = 0;
    for (; done + Long.BYTES <= seed; done += Long.BYTES)
      Memory.putLong(keeper, address + done, (value & 0xFF) * 0x0101010101010101L);
    for (; done < seed; done++) Memory.putByte(keeper, address + done, value);
    while (done < length) {
      // A source of 16 KiB stays in the nearest cache.
      long step = Math.min(Math.min(done, 16 << 10), length - done);
      copy(keeper, address, keeper, address + done, step);
      done += step;
    }
  }

  /** Returns the distance to the first byte that differs, or -1. */
  public static long mismatch(
      Object keeper, long one, Object otherKeeper, long other, long length) {
    long found = -1;
    for (long done = 0; done < length && found < 0; done += PIECE) {
      int step = piece(length - done);
      int at = Windows.slice(one + done, step).mismatch(Windows.slice(other + done, step));
      if (at >= 0) found = done + at;
    }
    Reference.reachabilityFence(keeper);
    Reference.reachabilityFence(otherKeeper);
    return found;
  }

  /** Like {@link java.util.Arrays#compareUnsigned(byte[], byte[])}. */
  public static int compare(
      Object keeper, long one, long length, Object otherKeeper, long other, long otherLength) {
    long at = mismatch(keeper, one, otherKeeper, other, Math.min(length, otherLength));
    if (at < 0) return Long.compare(length, otherLength);
    return Byte.compareUnsigned(
        Memory.getByte(keeper, one + at), Memory.getByte(otherKeeper, other + at));
  }

  public static void read(Object keeper, long address, byte[] target, int index, int length) {
    Objects.checkFromIndexSize(index, length, target.length);
    for (long done = 0; done < length; done += PIECE)
      Windows.at(address + done)
          .get(Windows.index(address + done), target, index + (int) done, piece(length - done));
    Reference.reachabilityFence(keeper);
  }

  public static void write(Object keeper, long address, byte[] source, int index, int length) {
    Objects.checkFromIndexSize(index, length, source.length);
    for (long done = 0; done < length; done += PIECE)
      Windows.at(address + done)
          .put(Windows.index(address + done), source, index + (int) done, piece(length - done));
    Reference.reachabilityFence(keeper);
  }

  /** Fills an array of any primitive that is wider than a byte. */
  public static void readWide(
      Object keeper, long address, Object target, int index, int count, int width) {
    inPieces(keeper, address, target, index, count, width, Ranges::readPiece);
  }

  public static void writeWide(
      Object keeper, long address, Object source, int index, int count, int width) {
    inPieces(keeper, address, source, index, count, width, Ranges::writePiece);
  }

  private interface Transfer {
    void move(ByteBuffer piece, Object array, int index, int count);
  }

  private static void inPieces(
      Object keeper, long address, Object array, int index, int count, int width, Transfer how) {
    Objects.checkFromIndexSize(index, count, Array.getLength(array));
    long length = (long) count * width;
    for (long done = 0; done < length; done += PIECE) {
      int step = piece(length - done);
      how.move(
          Windows.slice(address + done, step), array, index + (int) (done / width), step / width);
    }
    Reference.reachabilityFence(keeper);
  }

  private static void readPiece(ByteBuffer piece, Object array, int index, int count) {
    if (array instanceof long[] longs) piece.asLongBuffer().get(longs, index, count);
    else if (array instanceof int[] ints) piece.asIntBuffer().get(ints, index, count);
    else if (array instanceof double[] doubles) piece.asDoubleBuffer().get(doubles, index, count);
    else if (array instanceof float[] floats) piece.asFloatBuffer().get(floats, index, count);
    else if (array instanceof short[] shorts) piece.asShortBuffer().get(shorts, index, count);
    else piece.asCharBuffer().get((char[]) array, index, count);
  }

  private static void writePiece(ByteBuffer piece, Object array, int index, int count) {
    if (array instanceof long[] longs) piece.asLongBuffer().put(longs, index, count);
    else if (array instanceof int[] ints) piece.asIntBuffer().put(ints, index, count);
    else if (array instanceof double[] doubles) piece.asDoubleBuffer().put(doubles, index, count);
    else if (array instanceof float[] floats) piece.asFloatBuffer().put(floats, index, count);
    else if (array instanceof short[] shorts) piece.asShortBuffer().put(shorts, index, count);
    else piece.asCharBuffer().put((char[]) array, index, count);
  }
}
