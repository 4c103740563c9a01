package io.heapsmith.internal.lab.trace;

import static io.heapsmith.internal.lab.trace.Reading.errorOf;
import static io.heapsmith.internal.lab.trace.Reading.sample;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.heapsmith.Child;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class HeaptrackFormatTest {
  private static final String START = "v 10400 3\n";

  @Test
  void rawAndInterpretedLogsOfOneRunAgree() throws IOException {
    Reading raw = Reading.of(sample("raw.heaptrack"));
    assertThat(raw.calls())
        .isEqualTo(
            "a1 72704 | a2 100 | a3 200 | f2 | a2 5000 | f2 | a2 4000 | a4 28 | f3 | f4 | a4 0 | f4"
                + " | a4 128 | f2 | a2 33 | f1");
    assertThat(raw.warnings()).isEmpty();
    Reading interpreted = Reading.of(sample("interpreted.heaptrack"));
    assertThat(interpreted.calls()).isEqualTo(raw.calls());
    assertThat(interpreted.warnings()).singleElement().asString().contains("heaptrack --raw");
  }

  @Test
  void anInterpretedFreeGoesToTheNewestOfItsKind() {
    assertThat(Reading.of(START + "a 8 1\na 10 1\n+ 0\n+ 1\n+ 0\n- 0\n- 0\n- 0\n").calls())
        .isEqualTo("a1 8 | a2 16 | a3 8 | f3 | f1");
  }

  @Test
  void theCommandLineMaySpanLines() {
    String command = "X python3 -c \na = 1\n- x\nprint(a)\nI 1000 5e29\n";
    assertThat(Reading.of(START + command + "+ 8 1 a0\n- a0\n").calls()).isEqualTo("a1 8 | f1");
  }

  @Test
  void badLogsAreErrors() {
    assertThat(errorOf(START + "a 8 1\n+ 1\n"))
        .startsWith("app:3: expected the number of an earlier");
    assertThat(errorOf(START + "+ 8 1\n")).startsWith("app:2: expected an address");
    assertThat(errorOf(START + "hello\n")).startsWith("app:2: expected a line of a heaptrack log");
    assertThat(errorOf(START + "c 1\n")).contains("heaptrack log holds no allocator calls");
  }

  @Test
  void zstdIsUnpackedEvenWhenCutShort(@TempDir Path folder) throws IOException {
    assumeTrue(System.getenv("CI") != null || Child.run("sh", "-c", "command -v zstd").exit() == 0);
    Path log = Files.writeString(folder.resolve("log"), START + "+ 8 1 a0\n- a0\n".repeat(50_000));
    Child.run("zstd", "-q", log).succeeded();
    byte[] packed = Files.readAllBytes(folder.resolve("log.zst"));
    assertThat(Reading.of(packed).trace().calls()).isEqualTo(100_000);

    Reading cut = Reading.of(Arrays.copyOf(packed, packed.length - 8));
    assertThat(cut.trace().calls()).isBetween(1, 99_999);
    assertThat(cut.warnings()).singleElement().asString().contains("zstd data is cut short");

    packed[packed.length - 1] ^= 1;
    assertThat(errorOf(packed)).contains("the zstd data is damaged");
  }
}
