package io.heapsmith.internal.lab.trace;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import org.jspecify.annotations.Nullable;

/** Unpacks through the zstd program. heaptrack writes this format only where that is installed. */
final class ZstdInput extends InputStream implements Unpacker {
  private final Process zstd;
  private volatile @Nullable IOException readFailure;
  private boolean ended;
  private boolean cutShort;

  static ZstdInput of(InputStream packed) throws IOException {
    ZstdInput input;
    try {
      input = new ZstdInput(new ProcessBuilder("zstd", "-dc").start());
    } catch (IOException e) {
      throw new IOException("it needs the zstd program (Debian: apt install zstd)", e);
    }
    Thread feeder = new Thread(() -> input.feed(packed), "input of zstd");
    feeder.setDaemon(true);
    feeder.start();
    return input;
  }

  private ZstdInput(Process zstd) {
    this.zstd = zstd;
  }

  private void feed(InputStream packed) {
    byte[] block = new byte[1 << 16];
    try (OutputStream out = zstd.getOutputStream()) {
      for (int count = take(packed, block); count >= 0; count = take(packed, block))
        out.write(block, 0, count);
    } catch (IOException stopped) {
      // zstd has ended, and its own message says why.
    }
  }

  private int take(InputStream packed, byte[] block) {
    try {
      return packed.read(block);
    } catch (IOException e) {
      readFailure = e;
      return -1;
    }
  }

  @Override
  public String format() {
    return "zstd";
  }

  @Override
  public InputStream unpacked() {
    return this;
  }

  @Override
  public boolean wasCutShort() {
    return cutShort;
  }

  @Override
  public int read() throws IOException {
    byte[] one = new byte[1];
    return read(one, 0, 1) < 0 ? -1 : one[0] & 0xff;
  }

  @Override
  public int read(byte[] into, int offset, int length) throws IOException {
    int count = zstd.getInputStream().read(into, offset, length);
    if (count < 0 && !ended) checkEnding();
    return count;
  }

  private void checkEnding() throws IOException {
    ended = true;
    String complaint = new String(zstd.getErrorStream().readAllBytes(), UTF_8).strip();
    int status = zstd.onExit().join().exitValue();
    IOException failure = readFailure;
    if (failure != null) throw failure;
    cutShort = complaint.contains("premature end");
    if (status != 0 && !cutShort)
      throw new IOException(
          "the zstd data is damaged (" + complaint.replaceFirst("(?s).*: ", "") + ")");
  }

  @Override
  public void close() {
    zstd.destroyForcibly();
  }
}
