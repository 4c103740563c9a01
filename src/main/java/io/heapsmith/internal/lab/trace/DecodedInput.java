package io.heapsmith.internal.lab.trace;

import java.io.IOException;
import java.io.InputStream;
import java.io.PushbackInputStream;
import java.nio.charset.Charset;
import java.util.HexFormat;
import org.jspecify.annotations.Nullable;

/** The text in a stream, with gzip, zstd and UTF-16 undone. It never seeks, so a pipe will do. */
final class DecodedInput implements AutoCloseable {
  private static final int MAGIC_BYTES = 4;
  private static final int ENCODING_PROBE_BYTES = 4096;

  private final InputStream text;
  private final @Nullable Unpacker unpacker;
  private boolean ended;

  DecodedInput(InputStream in) throws IOException {
    PushbackInputStream raw = new PushbackInputStream(in, MAGIC_BYTES);
    unpacker = unpackerFor(raw);
    PushbackInputStream unpacked =
        new PushbackInputStream(unpacker == null ? raw : unpacker.unpacked(), ENCODING_PROBE_BYTES);
    Charset utf16 = Utf16Input.detect(peek(unpacked, ENCODING_PROBE_BYTES));
    text = utf16 == null ? unpacked : new Utf16Input(unpacked, utf16);
  }

  int read(byte[] into, int offset, int length) throws IOException {
    int count = ended ? -1 : text.read(into, offset, length);
    ended = count < 0;
    return count;
  }

  /** Null for input that is not compressed. */
  @Nullable Unpacker unpacker() {
    return unpacker;
  }

  /** Leaves the caller's stream open. */
  @Override
  public void close() throws IOException {
    if (unpacker != null) {
      unpacker.close();
    }
  }

  private static @Nullable Unpacker unpackerFor(PushbackInputStream raw) throws IOException {
    String magic = HexFormat.of().formatHex(peek(raw, MAGIC_BYTES));
    if (magic.startsWith("1f8b")) {
      return GzipInput.of(raw);
    }
    return magic.equals("28b52ffd") ? ZstdInput.of(raw) : null;
  }

  private static byte[] peek(PushbackInputStream in, int count) throws IOException {
    byte[] head = in.readNBytes(count);
    in.unread(head);
    return head;
  }
}
