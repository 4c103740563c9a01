package io.heapsmith.internal.lab.trace;

import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/** The text in a stream, with gzip and UTF-16 undone. It never seeks, so a pipe will do. */
final class DecodedInput implements AutoCloseable {
  private static final int ENCODING_PROBE_BYTES = 4096;

  private final InputStream text;
  private final @Nullable GzipInput gzip;
  private boolean ended;

  DecodedInput(InputStream in) throws IOException {
    PushbackInputStream raw = new PushbackInputStream(in, 2);
    gzip = isGzip(peek(raw, 2)) ? GzipInput.of(raw) : null;
    PushbackInputStream unpacked =
        new PushbackInputStream(gzip == null ? raw : gzip, ENCODING_PROBE_BYTES);
    Charset utf16 = Utf16Input.detect(peek(unpacked, ENCODING_PROBE_BYTES));
    text = utf16 == null ? unpacked : new Utf16Input(unpacked, utf16);
  }

  int read(byte[] into, int offset, int length) throws IOException {
    int count = ended ? -1 : text.read(into, offset, length);
    ended = count < 0;
    return count;
  }

  /** Known once the input has ended. */
  boolean wasCutShort() {
    return gzip != null && gzip.wasCutShort();
  }

  /** Known once the input has ended. */
  boolean hasTrailingBytes() {
    return gzip != null && gzip.hasTrailingBytes();
  }

  /** Leaves the caller's stream open. */
  @Override
  public void close() throws IOException {
    if (gzip != null) {
      gzip.close();
    }
  }

  private static boolean isGzip(byte[] head) {
    return head.length == 2 && head[0] == 0x1f && head[1] == (byte) 0x8b;
  }

  private static byte[] peek(PushbackInputStream in, int count) throws IOException {
    byte[] head = in.readNBytes(count);
    in.unread(head);
    return head;
  }
}
