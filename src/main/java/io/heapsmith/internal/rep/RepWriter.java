package io.heapsmith.internal.rep;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.io.Closeable;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * Writes a {@code .rep} trace: a header of weight, ids, calls and peak requested bytes, then a line
 * for each call. Ids count up from 0 and are never reused. Any thread may call any method.
 *
 * <p>Lines stream to the file and {@link #close} puts the header before them, so a writer that is
 * never closed leaves a trace with no header. Only the sizes of live blocks are kept in memory.
 *
 * <p>Recording must not break the program that is recorded: after a failed write, or after {@code
 * close}, calls are dropped, and {@code close} reports the failure.
 */
public final class RepWriter implements Closeable {
  /** Course drivers take the first number for a weight, or ignore it. */
  private static final int WEIGHT = 1;

  private static final int LONGEST_LINE = 40;
  private static final long NO_SIZE = -1;

  // Not a FileChannel, which closes for good when a thread that uses it is interrupted.
  private final RandomAccessFile file;
  private final byte[] buffer = new byte[1 << 16];
  private final LiveSizes liveSizes = new LiveSizes();
  private int buffered;
  private int ids;
  private long calls;
  private long liveBytes;
  private long peakBytes;
  private boolean closed;
  private @Nullable IOException failure;

  /** Creates the file, or empties it. */
  public RepWriter(Path path) throws IOException {
    if (Files.exists(path) && !Files.isRegularFile(path))
      throw new IOException(path + " is not a regular file");
    Files.write(path, new byte[0]);
    file = new RandomAccessFile(path.toFile(), "rw");
  }

  /** Returns the new block's id. */
  public synchronized int allocate(long size) {
    requireSize(size);
    if (ids == Integer.MAX_VALUE && failure == null)
      failure = new IOException("a trace holds at most " + ids + " blocks");
    if (isStopped()) return ids;
    int id = ids++;
    liveSizes.add(id, size);
    addLiveBytes(size);
    writeLine('a', id, size);
    return id;
  }

  /** Size 0 frees the block, as it does in every reader of the format. */
  public synchronized void reallocate(int id, long size) {
    requireSize(size);
    if (size == 0) {
      free(id);
    } else if (!isStopped()) {
      addLiveBytes(size - liveSizes.remove(id));
      liveSizes.add(id, size);
      writeLine('r', id, size);
    }
  }

  public synchronized void free(int id) {
    if (isStopped()) return;
    addLiveBytes(-liveSizes.remove(id));
    writeLine('f', id, NO_SIZE);
  }

  /** The number of calls written so far. */
  public synchronized long calls() {
    return calls;
  }

  @Override
  public synchronized void close() throws IOException {
    if (closed) return;
    closed = true;
    try (file) {
      flush();
      if (failure != null) throw failure;
      prepend((WEIGHT + "\n" + ids + "\n" + calls + "\n" + peakBytes + "\n").getBytes(US_ASCII));
    }
  }

  private boolean isStopped() {
    return closed || failure != null;
  }

  private static void requireSize(long size) {
    if (size < 0) throw new IllegalArgumentException("a size cannot be negative: " + size);
  }

  private void addLiveBytes(long change) {
    liveBytes += change;
    peakBytes = Math.max(peakBytes, liveBytes);
  }

  private void writeLine(char kind, int id, long size) {
    if (buffered > buffer.length - LONGEST_LINE) flush();
    buffer[buffered++] = (byte) kind;
    writeField(id);
    if (size != NO_SIZE) writeField(size);
    buffer[buffered++] = '\n';
    calls++;
  }

  private void writeField(long number) {
    buffer[buffered++] = ' ';
    for (long rest = number; rest >= 10; rest /= 10) buffered++;
    int digit = buffered++;
    long rest = number;
    do {
      buffer[digit--] = (byte) ('0' + rest % 10);
      rest /= 10;
    } while (rest > 0);
  }

  private void flush() {
    try {
      if (failure == null) file.write(buffer, 0, buffered);
    } catch (IOException e) {
      failure = e;
    }
    buffered = 0;
  }

  /** Moves the lines up in place, last first, which needs no second copy on the disk. */
  private void prepend(byte[] header) throws IOException {
    for (long end = file.length(); end > 0; end -= buffer.length) {
      int length = (int) Math.min(end, buffer.length);
      file.seek(end - length);
      file.readFully(buffer, 0, length);
      file.seek(end - length + header.length);
      file.write(buffer, 0, length);
    }
    file.seek(0);
    file.write(header);
  }
}
