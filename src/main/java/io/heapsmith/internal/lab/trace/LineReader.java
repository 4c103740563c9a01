package io.heapsmith.internal.lab.trace;

import io.heapsmith.internal.lab.trace.Source.Oddity;
import java.io.IOException;

/** Splits input at LF, CRLF or CR, and sets the limits that make an endless stream end. */
final class LineReader {
  static final int MAX_LINE_BYTES = 1 << 20;

  // A program under valgrind may print a lot between two calls, but `yes` must not hang a run.
  static final int MAX_IDLE_LINES = 10_000_000;
  static final int MAX_IDLE_BYTES = 256 << 20;

  private static final int BLOCK_BYTES = 1 << 16;
  private static final int BINARY_PROBE_BYTES = 4096;
  private static final byte DOS_END_OF_FILE = 0x1a;

  private final DecodedInput input;
  private final Source source;
  private final byte[] buffer = new byte[MAX_LINE_BYTES + BLOCK_BYTES];
  private final Line line = new Line(buffer);

  // The bytes not yet handed out are buffer[start, limit).
  private int start;
  private int limit;
  private boolean afterCarriageReturn;
  private boolean ended;
  private boolean looksBinary;
  private long bytesRead;
  private long idleLines;
  private long idleBytes;

  LineReader(DecodedInput input, Source source) {
    this.input = input;
    this.source = source;
  }

  /** The current line; always the same object. */
  Line line() {
    return line;
  }

  /** Whether there is a NUL near the start, as there is in nearly every file that is not text. */
  boolean looksBinary() {
    return looksBinary;
  }

  /** Notes that the current line held a call, which restarts the idle limits. */
  void sawCall() {
    source.sawCall();
    idleLines = 0;
    idleBytes = 0;
  }

  /** Moves to the next line, if there is one. */
  boolean next() throws IOException {
    if (ended) {
      return false;
    }
    checkIdleLimits();
    if (afterCarriageReturn && (start < limit || fill()) && buffer[start] == '\n') {
      start++;
    }
    int length = 0;
    do {
      length = findLineEnd(start + length) - start;
      if (length > MAX_LINE_BYTES) {
        if (!onlyPaddingFollows(start + MAX_LINE_BYTES)) {
          throw source.errorAt(line.number() + 1, "the line is longer than the limit of 1 MiB");
        }
        break;
      }
      if (start + length < limit) {
        takeLine(length);
        return true;
      }
    } while (fill());
    return takeLastLine();
  }

  private int findLineEnd(int from) {
    int at = from;
    while (at < limit && buffer[at] != '\n' && buffer[at] != '\r') {
      at++;
    }
    return at;
  }

  private void takeLine(int length) {
    line.advance(start, start + length, /* terminated= */ true);
    afterCarriageReturn = buffer[start + length] == '\r';
    start += length + 1;
    idleLines++;
    idleBytes += length + 1;
  }

  private boolean takeLastLine() {
    ended = true;
    long number = line.number() + 1;
    Unpacker unpacker = input.unpacker();
    if (unpacker != null && unpacker.wasCutShort()) {
      // Whatever is left may parse and still be wrong, like "a 7 10" out of "a 7 1024".
      source.warn(
          Oddity.CUT_SHORT,
          number,
          "the " + unpacker.format() + " data is cut short; using the lines before");
      return false;
    }
    if (unpacker != null && unpacker.hasTrailingBytes()) {
      source.warn(Oddity.BYTES_AFTER_GZIP, number, "ignoring the bytes after the gzip data");
    }
    int end = limit;
    if (end > start && buffer[end - 1] == 0) {
      source.warn(
          Oddity.CUT_SHORT,
          number,
          "the file is cut short; using the lines before its NUL padding");
      return false;
    }
    if (end > start && buffer[end - 1] == DOS_END_OF_FILE) {
      end--;
    }
    if (end == start) {
      return false;
    }
    line.advance(start, end, /* terminated= */ false);
    return true;
  }

  /** A crash can leave more padding than a line may hold. Consumes it, up to the idle limit. */
  private boolean onlyPaddingFollows(int from) throws IOException {
    if (!allZero(buffer, from, limit)) {
      return false;
    }
    byte[] block = new byte[BLOCK_BYTES];
    long skipped = 0;
    while (skipped <= MAX_IDLE_BYTES) {
      int count = input.read(block, 0, block.length);
      if (count < 0) {
        return true;
      }
      if (!allZero(block, 0, count)) {
        return false;
      }
      skipped += count;
    }
    return false;
  }

  private static boolean allZero(byte[] bytes, int from, int to) {
    for (int i = from; i < to; i++) {
      if (bytes[i] != 0) {
        return false;
      }
    }
    return true;
  }

  private boolean fill() throws IOException {
    if (start > 0) {
      System.arraycopy(buffer, start, buffer, 0, limit - start);
      limit -= start;
      start = 0;
    }
    int count = input.read(buffer, limit, BLOCK_BYTES);
    if (count < 0) {
      return false;
    }
    for (int i = 0; i < count && bytesRead + i < BINARY_PROBE_BYTES; i++) {
      looksBinary |= buffer[limit + i] == 0;
    }
    bytesRead += count;
    limit += count;
    return true;
  }

  private void checkIdleLimits() {
    if (idleLines > MAX_IDLE_LINES || idleBytes > MAX_IDLE_BYTES) {
      String stretch =
          idleLines > MAX_IDLE_LINES
              ? Source.grouped(MAX_IDLE_LINES) + " lines"
              : (MAX_IDLE_BYTES >> 20) + " MiB";
      throw source.errorAt(line.number(), "more than " + stretch + " without an allocator call");
    }
  }
}
