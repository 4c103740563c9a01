package io.heapsmith.internal.lab.record;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.regex.Pattern;

/** Looks in an executable file for what keeps a library from being preloaded. */
final class Executable {
  private static final int SET_ID_BITS = 06000;

  // The 64-bit ELF header, and the kind of segment that names the dynamic loader.
  private static final int HEADER_BYTES = 64;
  private static final String MAGIC = "\177ELF";
  private static final int CLASS = 4;
  private static final int CLASS_64 = 2;
  private static final int SEGMENTS_OFFSET = 32;
  private static final int SEGMENT_BYTES = 54;
  private static final int SEGMENT_COUNT = 56;
  private static final int INTERPRETER = 3;

  // Linkers put the names of dynamic symbols near the start.
  private static final int SYMBOLS_WITHIN = 1 << 20;
  private static final Pattern SANITIZER = Pattern.compile("\0__[atm]san_init\0");

  private Executable() {}

  /** Completes a sentence that starts with the program's name; empty if the file shows nothing. */
  static Optional<String> obstacle(Path path) {
    try (RandomAccessFile file = new RandomAccessFile(path.toFile(), "r")) {
      ByteBuffer header = read(file, 0, HEADER_BYTES);
      if (!US_ASCII.decode(header.slice(0, MAGIC.length())).toString().equals(MAGIC))
        return Optional.empty();
      if (header.get(CLASS) != CLASS_64)
        return Optional.of("is a 32-bit program, and the recorder is 64-bit");
      if (!hasLoader(file, header))
        return Optional.of(
            "is statically linked, so the recorder cannot be preloaded; link it dynamically");
      if (((int) Files.getAttribute(path, "unix:mode") & SET_ID_BITS) != 0)
        return Optional.of(
            "is set-user-ID or set-group-ID, so it ignores LD_PRELOAD; record a copy");
      ByteBuffer front = read(file, 0, (int) Math.min(file.length(), SYMBOLS_WITHIN));
      if (SANITIZER.matcher(ISO_8859_1.decode(front)).find())
        return Optional.of(
            "is built with a sanitizer, which has its own malloc; record a build without");
      return Optional.empty();
    } catch (IOException unreadable) {
      return Optional.empty();
    }
  }

  private static boolean hasLoader(RandomAccessFile file, ByteBuffer header) throws IOException {
    long segment = header.getLong(SEGMENTS_OFFSET);
    for (int left = header.getChar(SEGMENT_COUNT); left > 0; left--) {
      if (read(file, segment, Integer.BYTES).getInt() == INTERPRETER) return true;
      segment += header.getChar(SEGMENT_BYTES);
    }
    return false;
  }

  private static ByteBuffer read(RandomAccessFile file, long offset, int length)
      throws IOException {
    byte[] bytes = new byte[length];
    file.seek(offset);
    file.readFully(bytes);
    return ByteBuffer.wrap(bytes).order(ByteOrder.nativeOrder());
  }
}
