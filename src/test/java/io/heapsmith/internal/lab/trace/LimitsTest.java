package io.heapsmith.internal.lab.trace;

import static io.heapsmith.internal.lab.trace.Reading.errorOf;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.InputStream;
import org.junit.jupiter.api.Test;

class LimitsTest {
  @Test
  void lineMayReachTheLimitButNotPassIt() {
    String longest = "#".repeat(LineReader.MAX_LINE_BYTES);
    assertThat(Reading.of("a 0 8\n" + longest + "\nf 0\n").calls()).isEqualTo("a1 8 | f1");
    assertThat(errorOf("a 0 8\n#" + longest + "\n"))
        .isEqualTo("app:2: the line is longer than the limit of 1 MiB");
  }

  @Test
  void paddingMayBeLongerThanALine() {
    Reading reading = Reading.of("a 0 8\n" + "\0".repeat(3 * LineReader.MAX_LINE_BYTES));
    assertThat(reading.warnings()).singleElement().asString().contains("NUL padding");
  }

  @Test
  void endlessStreamsEnd() {
    assertThat(errorOf(endless("\0"))).startsWith("app: is a binary file");
    assertThat(errorOf(endless("y"))).startsWith("app:1: the line is longer");
    assertThat(errorOf(endless("y\n"))).startsWith("app:1: expected a call");
    assertThat(errorOf(endless("\n")))
        .isEqualTo("app:10000001: more than 10,000,000 lines without an allocator call");
    assertThat(errorOf(endless("#".repeat(999) + "\n"))).contains("more than 256 MiB without");
  }

  @Test
  void endlessCallsEnd() {
    // A small heap fills before the limit is reached.
    assertThat(errorOf(endless("f 0\n")))
        .matches("app:50000001: a trace holds at most 50,000,000 calls|app:\\d+: .* raise -Xmx");
  }

  private static InputStream endless(String text) {
    byte[] bytes = text.getBytes(UTF_8);
    return new InputStream() {
      private int next;

      @Override
      public int read() {
        if (next == bytes.length) {
          next = 0;
        }
        return bytes[next++];
      }

      @Override
      public int read(byte[] into, int offset, int length) {
        for (int i = 0; i < length; i++) {
          into[offset + i] = (byte) read();
        }
        return length;
      }
    };
  }
}
