package io.heapsmith.internal.lab.trace;

import static io.heapsmith.internal.lab.trace.Reading.errorOf;
import static io.heapsmith.internal.lab.trace.Reading.sample;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.nio.charset.Charset;
import java.util.Arrays;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class EncodingTest {
  private static final String BOM = Character.toString(0xfeff);

  @ParameterizedTest
  @CsvSource({
    "four-line-header.rep, 960",
    "two-line-header.rep, 600",
    "oddities.rep, 640",
    "commented.script, 314",
    "corners.mtrace, 468",
    "corners.valgrind, 468",
    "cpp.valgrind, 73456",
    "raw.heaptrack, 77904",
    "interpreted.heaptrack, 77904"
  })
  void everySampleHasItsPeakInEveryEncoding(String name, long peak) throws IOException {
    Reading plain = Reading.of(sample(name));
    assertThat(plain.trace().peakRequested()).isEqualTo(peak);
    String text = new String(sample(name), UTF_8).replace("\r", "");
    for (String variant :
        List.of(
            BOM + text,
            text.replace("\n", "\r\n"),
            text.replace('\n', '\r'),
            text.replace(' ', '\t'),
            text.stripTrailing())) {
      for (String charset : List.of("UTF-8", "UTF-16LE", "UTF-16BE")) {
        byte[] bytes = variant.getBytes(Charset.forName(charset));
        for (Reading reading : List.of(Reading.of(bytes), Reading.of(slowPipe(gzip(bytes))))) {
          assertThat(reading.calls()).isEqualTo(plain.calls());
          assertThat(reading.warnings())
              .filteredOn(warning -> !warning.contains("has no line end"))
              .hasSameSizeAs(plain.warnings());
        }
      }
    }
  }

  @Test
  void crlfIsOneLineEndEvenWhenSplitBetweenReads() {
    byte[] bytes = ("a 0 8\r\n".repeat(2000) + "oops\r\n").getBytes(UTF_8);
    assertThat(errorOf(slowPipe(bytes))).startsWith("app:2001: ");
  }

  @Test
  void everyGzipMemberIsRead() throws IOException {
    Reading reading =
        Reading.of(new SequenceInputStream(slowPipe(gzip("a 0 8\n")), slowPipe(gzip("f 0\n"))));
    assertThat(reading.calls()).isEqualTo("a1 8 | f1");
    assertThat(reading.warnings()).isEmpty();
  }

  @Test
  void gzipCutShortKeepsItsWholeLines() throws IOException {
    StringBuilder text = new StringBuilder();
    for (int id = 0; id < 1000; id++) {
      text.append("a ").append(id).append(" 1000\n");
    }
    byte[] packed = gzip(text.toString());
    for (int length = packed.length / 2; length < packed.length; length += 7) {
      Reading reading = Reading.of(Arrays.copyOf(packed, length));
      assertThat(reading.trace().peakRequested()).isEqualTo(1000L * reading.trace().calls());
      assertThat(reading.warnings()).singleElement().asString().contains("gzip data is cut short");
    }
  }

  @Test
  void bytesAfterGzipWarn() throws IOException {
    InputStream joined =
        new SequenceInputStream(slowPipe(gzip("a 0 8\n")), slowPipe("f 0\n".getBytes(UTF_8)));
    assertThat(Reading.of(joined).warnings())
        .containsExactly("app:2: ignoring the bytes after the gzip data");
  }

  @Test
  void damagedGzipIsAnError() throws IOException {
    byte[] packed = gzip("a 0 8\n");
    packed[packed.length - 6] ^= 1;
    assertThat(errorOf(packed)).contains("the gzip data is damaged");
  }

  private static byte[] gzip(String text) throws IOException {
    return gzip(text.getBytes(UTF_8));
  }

  private static byte[] gzip(byte[] bytes) throws IOException {
    ByteArrayOutputStream packed = new ByteArrayOutputStream();
    try (OutputStream out = new GZIPOutputStream(packed)) {
      out.write(bytes);
    }
    return packed.toByteArray();
  }

  /** Yields a byte at a time, and never has more ready. */
  private static InputStream slowPipe(byte[] bytes) {
    return new ByteArrayInputStream(bytes) {
      @Override
      public synchronized int read(byte[] into, int offset, int length) {
        return super.read(into, offset, Math.min(length, 1));
      }

      @Override
      public synchronized int available() {
        return 0;
      }
    };
  }
}
