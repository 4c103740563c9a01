package io.heapsmith.internal.twin;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import java.nio.ByteBuffer;

/**
 * How an algorithm reads and writes its region. C: region.h. The buffer's own bounds check does the
 * work of {@code bounded}, so {@code load} and {@code store} also stand for {@code peek} and {@code
 * poke}.
 */
abstract class Region {
  static final int NONE = 0;
  static final int WORD = 4;
  static final int GRANULE = 16;

  private static final byte[] ZEROS = new byte[4096];

  final ByteBuffer bytes;
  final int capacity;

  // The layout, which follows from the capacity alone.
  int first;
  int end;

  long peak;
  long underPeak;
  long failed;

  Region(ByteBuffer bytes) {
    this.bytes = bytes.slice().order(LITTLE_ENDIAN);
    this.capacity = this.bytes.capacity();
  }

  final int load(int offset) {
    return bytes.getInt(offset);
  }

  final void store(int offset, int value) {
    bytes.putInt(offset, value);
  }

  final int loadByte(int offset) {
    return Byte.toUnsignedInt(bytes.get(offset));
  }

  final void storeByte(int offset, int value) {
    bytes.put(offset, (byte) value);
  }

  final boolean holds(long offset, long length) {
    return offset >= 0 && offset + length <= capacity;
  }

  final void clear(int offset, int length) {
    for (int done = 0; done < length; done += ZEROS.length) {
      bytes.put(offset + done, ZEROS, 0, Math.min(ZEROS.length, length - done));
    }
  }

  final void copy(int to, int from, int length) {
    bytes.put(to, bytes, from, length);
  }

  final void countTaken(int usable) {
    underPeak -= usable;
    if (underPeak < 0) {
      peak -= underPeak;
      underPeak = 0;
    }
  }

  final void countReleased(int usable) {
    underPeak += usable;
  }

  /** Unlike the peak, this follows from the region's bytes, so an algorithm may act on it. */
  final int bytesInUse() {
    return (int) (peak - underPeak);
  }

  final int span() {
    return end - first;
  }

  /** More steps than this along a list means that damage has made it a ring. */
  final int mostBlocks() {
    return capacity / GRANULE;
  }

  static int roundUp(int value, int unit) {
    return (value + unit - 1) & -unit;
  }

  static int lowestBit(int bits) {
    return Integer.numberOfTrailingZeros(bits);
  }

  static int highestBit(int bits) {
    return 31 - Integer.numberOfLeadingZeros(bits);
  }

  /** C's {@code <} on unsigned values. */
  static boolean isBelow(int a, int b) {
    return a + Integer.MIN_VALUE < b + Integer.MIN_VALUE;
  }

  /** A one-to-one shuffle of an offset's bits. */
  static int scramble(int offset) {
    int mixed = offset * 0x9E3779B1;
    return (mixed ^ (mixed >>> 15)) * 0x85EBCA6B;
  }
}
