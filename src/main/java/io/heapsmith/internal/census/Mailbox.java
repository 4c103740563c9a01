package io.heapsmith.internal.census;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A file that is open but has no name, so that nothing is left however the JVM ends. Only those who
 * may look into the process can read it, through /proc/PID/fd.
 *
 * <pre>
 * | FORMAT: 8 | serial: 8 | length: 4 | letter: length |       length is -1 while one is written
 * </pre>
 */
public final class Mailbox {
  /** How the name began that /proc still shows. */
  public static final String PREFIX = ".heapsmith-census-";

  // "census", and a version that changes with the layout of a letter.
  private static final long FORMAT = 0x63656e7375730001L;
  private static final int HEADER = 20;
  private static final int LONGEST = 256 << 20;

  /** The serial is 0 before the first letter, and rises with each. */
  @SuppressWarnings("ArrayRecordComponent")
  public record Letter(long serial, byte[] bytes) {}

  private final RandomAccessFile file;
  private long serial;

  private Mailbox(RandomAccessFile file) {
    this.file = file;
  }

  static Mailbox create() throws IOException {
    try {
      return in(System.getProperty("heapsmith.tmpdir", System.getProperty("java.io.tmpdir")));
    } catch (IOException unusable) {
      return in("/dev/shm");
    }
  }

  // Files.createTempFile would first seed a SecureRandom. This too fails if the name is taken.
  private static Mailbox in(String folder) throws IOException {
    Path path = Path.of(folder, PREFIX.concat(Long.toHexString(System.nanoTime())));
    Files.createFile(
        path, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------")));
    try {
      return new Mailbox(new RandomAccessFile(path.toFile(), "rw"));
    } finally {
      Files.delete(path);
    }
  }

  /** Tells readers that a signal will be answered, unless one has been. */
  synchronized void announce() throws IOException {
    if (serial == 0) writeHeader(0);
  }

  synchronized void post(byte[] letter) throws IOException {
    serial++;
    writeHeader(-1);
    file.write(letter);
    writeHeader(letter.length);
  }

  private void writeHeader(int length) throws IOException {
    file.seek(0);
    file.write(ByteBuffer.allocate(HEADER).putLong(FORMAT).putLong(serial).putInt(length).array());
  }

  /** Reads another process's mailbox. Returns null while it is being written. */
  public static @Nullable Letter read(Path descriptor) throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(descriptor.toFile(), "r")) {
      if (file.length() < HEADER) return null;
      ByteBuffer header = ByteBuffer.wrap(readHeader(file));
      if (header.getLong() != FORMAT)
        throw new IOException("the process has another version of Heapsmith; use its inspect");
      long serial = header.getLong();
      int length = header.getInt();
      if (length < 0) return null;
      if (length > LONGEST) throw new IOException("an answer of " + length + " bytes is too long");
      byte[] bytes = new byte[length];
      file.readFully(bytes);
      return Arrays.equals(header.array(), readHeader(file)) ? new Letter(serial, bytes) : null;
    }
  }

  private static byte[] readHeader(RandomAccessFile file) throws IOException {
    byte[] header = new byte[HEADER];
    file.seek(0);
    file.readFully(header);
    return header;
  }
}
