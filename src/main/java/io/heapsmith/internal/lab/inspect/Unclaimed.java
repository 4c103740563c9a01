package io.heapsmith.internal.lab.inspect;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Predicate;

/** The resident bytes that no part has taken yet. Each can be taken once. */
final class Unclaimed {
  private static final int PAGES_AT_ONCE = 8192;

  private final List<Mapping> mappings;
  private final Path pageMap;
  private final long[] left;

  Unclaimed(List<Mapping> mappings, Path pageMap) {
    this.mappings = mappings;
    this.pageMap = pageMap;
    left = mappings.stream().mapToLong(Mapping::residentOnce).toArray();
  }

  long take(Predicate<Mapping> wanted) {
    long taken = 0;
    for (int i = 0; i < left.length; i++) {
      if (wanted.test(mappings.get(i))) taken += take(i, left[i]);
    }
    return taken;
  }

  /** The ranges do not overlap. */
  long take(List<Range> ranges) {
    long taken = 0;
    for (Range range : ranges) {
      for (int i = 0; i < left.length; i++) {
        if (left[i] == 0) continue;
        Mapping mapping = mappings.get(i);
        Range shared = range.within(mapping.range());
        if (shared.end() > shared.start()) taken += take(i, residentIn(mapping, shared));
      }
    }
    return taken;
  }

  private long take(int mapping, long bytes) {
    long taken = Math.min(bytes, left[mapping]);
    left[mapping] -= taken;
    return taken;
  }

  // The kernel joins neighbours that look alike, so a range may be only a piece of a mapping.
  private long residentIn(Mapping mapping, Range piece) {
    if (piece.equals(mapping.range())) return mapping.resident();
    try {
      return countPresent(piece, mapping.pageSize());
    } catch (IOException noPageMap) {
      return (long) ((double) mapping.resident() * piece.size() / mapping.range().size());
    }
  }

  // The page map has a word for each page, whose top bit says that it is in memory.
  private long countPresent(Range range, long pageSize) throws IOException {
    ByteBuffer words =
        ByteBuffer.allocate(PAGES_AT_ONCE * Long.BYTES).order(ByteOrder.nativeOrder());
    long present = 0;
    try (FileChannel file = FileChannel.open(pageMap)) {
      long end = range.end() / pageSize;
      for (long page = range.start() / pageSize; page < end; ) {
        words.clear().limit((int) Math.min(PAGES_AT_ONCE, end - page) * Long.BYTES);
        if (file.read(words, page * Long.BYTES) < Long.BYTES) throw new IOException("it has ended");
        for (words.flip(); words.remaining() >= Long.BYTES; page++)
          present += words.getLong() >>> 63;
      }
    }
    return present * pageSize;
  }
}
