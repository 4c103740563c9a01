package io.heapsmith.internal.lab.fuzz;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.lab.fuzz.Call.Kind;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReproducerTest {
  private static final Path VERSION_1 = Path.of("src/test/resources/reproducers/version-1.fuzz");

  @Test
  void readsVersionOne() throws IOException {
    Reproducer sample = Reproducer.read(VERSION_1);
    assertThat(sample.algorithm()).isEqualTo(Algorithm.TLSF);
    assertThat(sample.scenario().heap()).isEqualTo(65536);
    assertThat(sample.scenario().calls())
        .containsExactly(
            Call.allocate(0, 24),
            Call.allocate(1, -1),
            new Call(Kind.REALLOCATE, 0, 100, 0),
            new Call(Kind.ALLOCATE_ALIGNED, 2, 40, 256),
            new Call(Kind.REALLOCATE_ALIGNED, 2, 400, 4096),
            new Call(Kind.ALLOCATE_ZEROED, 3, 8, 5),
            new Call(Kind.ALLOCATE_BATCH, 4, 16, 3),
            new Call(Kind.HAND_OVER, 0, 0, 0),
            new Call(Kind.FREE_BATCH, 4, 0, 3),
            new Call(Kind.BAD_FREE, 2, -16, 0),
            new Call(Kind.TRIM, 0, 0, 0),
            Call.free(0));
  }

  @Test
  void readsWhatItWrites() {
    Scenario scenario = new Generator(1, Generator.Repertoire.EVERYTHING).scenario(5000, 20_000);
    Reproducer written = new Reproducer(Algorithm.BEST_FIT, scenario);
    assertThat(Reproducer.parse(written.text("two\nlines"), "text")).isEqualTo(written);
  }

  @Test
  void readsItIndentedAndAsWindowsSavesIt(@TempDir Path folder) throws IOException {
    String text = Files.readString(VERSION_1).indent(4).replace("\n", "\r\n");
    for (byte[] bytes : List.of(text.getBytes(UTF_16), ("\ufeff" + text).getBytes(UTF_8))) {
      assertThat(Reproducer.read(Files.write(folder.resolve("saved"), bytes)))
          .isEqualTo(Reproducer.read(VERSION_1));
    }
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          ''                                       | f: not a reproducer
          a 0 24                                   | f: not a reproducer
          heapsmith-fuzz 2;heap 64                 | f:1: version 2 needs a later release
          heapsmith-fuzz 1;free 0                  | f: there is no "heap BYTES" line
          heapsmith-fuzz 1;heap 64;heap 64         | f:3: there is a second "heap" line
          heapsmith-fuzz 1;heap 1G                 | f:2: the heap must be from 1 to
          heapsmith-fuzz 1;algorithm pool          | f:2: "pool" is not an algorithm
          heapsmith-fuzz 1;malloc 0 1              | f:2: "malloc" is not a call
          heapsmith-fuzz 1;alloc 0                 | f:2: expected "alloc ID SIZE"
          heapsmith-fuzz 1;alloc 0 -1              | f:2: expected a whole number
          heapsmith-fuzz 1;free 8192               | f:2: an id must be from 0 to 8191
          heapsmith-fuzz 1;alloc-aligned 0 1 24    | f:2: "24" is not a power of two
          """)
  void namesWhatIsWrong(String lines, String message) {
    assertThatThrownBy(() -> Reproducer.parse(lines.replace(';', '\n'), "f"))
        .isInstanceOf(BadInputException.class)
        .hasMessageStartingWith(message);
  }
}
