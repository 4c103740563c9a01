package io.heapsmith.internal.lab.measure;

import java.nio.ByteBuffer;

/** Fills a block with bytes that no other block has, so that any overlap shows. C: pattern.h. */
public final class BlockPattern {
  private BlockPattern() {}

  private static long patternFor(long name) {
    return (name + 1) * 0x9E3779B97F4A7C15L | 0x0101010101010101L;
  }

  /** The buffer is little-endian. */
  public static void fill(ByteBuffer bytes, int offset, int size, long name) {
    long pattern = patternFor(name);
    int done = 0;
    for (; done <= size - Long.BYTES; done += Long.BYTES) bytes.putLong(offset + done, pattern);
    for (; done < size; done++) bytes.put(offset + done, (byte) (pattern >>> (8 * done)));
  }

  public static boolean isFilled(ByteBuffer bytes, int offset, int size, long name) {
    long pattern = patternFor(name);
    int done = 0;
    for (; done <= size - Long.BYTES; done += Long.BYTES) {
      if (bytes.getLong(offset + done) != pattern) return false;
    }
    for (; done < size; done++) {
      if (bytes.get(offset + done) != (byte) (pattern >>> (8 * done))) return false;
    }
    return true;
  }
}
