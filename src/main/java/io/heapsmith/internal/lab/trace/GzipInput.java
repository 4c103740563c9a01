package io.heapsmith.internal.lab.trace;

import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.util.zip.GZIPInputStream;
import java.util.zip.ZipException;

/** Unpacks every member of a gzip stream, and ends without an error where one is cut short. */
final class GzipInput extends GZIPInputStream implements Unpacker {
  private static final int BUFFER_BYTES = 1 << 16;

  private final Packed packed;
  private boolean cutShort;

  static GzipInput of(InputStream in) throws IOException {
    try {
      return new GzipInput(new Packed(in));
    } catch (EOFException e) {
      throw new IOException("the gzip data is cut short in its header", e);
    }
  }

  private GzipInput(Packed packed) throws IOException {
    super(packed, BUFFER_BYTES);
    this.packed = packed;
  }

  @Override
  public String format() {
    return "gzip";
  }

  @Override
  public InputStream unpacked() {
    return this;
  }

  @Override
  public boolean wasCutShort() {
    return cutShort;
  }

  /** The JDK drops such bytes silently. Without them, a stream ends in its last member's length. */
  @Override
  public boolean hasTrailingBytes() {
    return packed.lastFourBytes != (int) inf.getBytesWritten();
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    try {
      return cutShort ? -1 : super.read(into, offset, length);
    } catch (EOFException e) {
      cutShort = true;
      return -1;
    } catch (ZipException e) {
      throw new IOException("the gzip data is damaged (" + e.getMessage() + ")", e);
    }
  }

  /** The compressed bytes. Closing this leaves the caller's stream open. */
  private static final class Packed extends InputStream {
    private final InputStream in;
    private int lastFourBytes;

    Packed(InputStream in) {
      this.in = in;
    }

    /** The JDK looks for another member only if bytes are available, and a pipe may be slow. */
    @Override
    public int available() {
      return 1;
    }

    @Override
    public int read() throws IOException {
      int value = in.read();
      if (value >= 0) {
        remember(value);
      }
      return value;
    }

    @Override
    public int read(byte[] into, int offset, int length) throws IOException {
      int count = in.read(into, offset, length);
      for (int i = Math.max(0, count - Integer.BYTES); i < count; i++) {
        remember(into[offset + i]);
      }
      return count;
    }

    private void remember(int value) {
      lastFourBytes = (lastFourBytes >>> 8) | (value << 24);
    }
  }
}
