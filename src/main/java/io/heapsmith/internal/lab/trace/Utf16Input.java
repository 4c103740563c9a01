package io.heapsmith.internal.lab.trace;

import static java.nio.charset.StandardCharsets.UTF_16BE;
import static java.nio.charset.StandardCharsets.UTF_16LE;
import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.io.Reader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import org.jspecify.annotations.Nullable;

/** Turns UTF-16 into UTF-8, so that the parsers know a single encoding. */
final class Utf16Input extends InputStream {
  private final Reader reader;
  private final char[] characters = new char[8192];
  private ByteBuffer encoded = ByteBuffer.allocate(0);

  Utf16Input(InputStream in, Charset charset) {
    reader = new InputStreamReader(in, charset);
  }

  /** The kind of UTF-16 that starts with these bytes, or null if they are not UTF-16. */
  static @Nullable Charset detect(byte[] head) {
    if (head.length >= 2 && head[0] == (byte) 0xff && head[1] == (byte) 0xfe) {
      return UTF_16LE;
    }
    if (head.length >= 2 && head[0] == (byte) 0xfe && head[1] == (byte) 0xff) {
      return UTF_16BE;
    }
    // With no mark, go by ASCII: every other byte is zero. Pairs of zeros are padding.
    int pairs = 0;
    int zeroFirst = 0;
    int zeroSecond = 0;
    for (int i = 0; i + 1 < head.length; i += 2) {
      if (head[i] != 0 || head[i + 1] != 0) {
        pairs++;
        zeroFirst += head[i] == 0 ? 1 : 0;
        zeroSecond += head[i + 1] == 0 ? 1 : 0;
      }
    }
    if (2 * zeroSecond > pairs) {
      return UTF_16LE;
    }
    return 2 * zeroFirst > pairs ? UTF_16BE : null;
  }

  @Override
  public int read() throws IOException {
    return fill() ? encoded.get() & 0xff : -1;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    if (!fill()) {
      return -1;
    }
    int count = Math.min(length, encoded.remaining());
    encoded.get(into, offset, count);
    return count;
  }

  private boolean fill() throws IOException {
    while (!encoded.hasRemaining()) {
      int count = reader.read(characters);
      if (count < 0) {
        return false;
      }
      encoded = UTF_8.encode(CharBuffer.wrap(characters, 0, count));
    }
    return true;
  }
}
