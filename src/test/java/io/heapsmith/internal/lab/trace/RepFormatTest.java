package io.heapsmith.internal.lab.trace;

import static io.heapsmith.internal.lab.trace.Reading.errorOf;
import static org.assertj.core.api.Assertions.assertThat;

import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class RepFormatTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
      a 700 8,a 9 16,f 700,a 700 4;        a1 8 | a2 16 | f1 | a1 4
      a 1 8,f -1,f 2,f 1,f 1;              a1 8 | f0 | f0 | f1 | f0
      r 3 8,r 3 16,r 3 0,f 3;              a1 8 | r1 16 | f1 | f0
      a 0 0,r 1 0;                         a1 0 | a2 0
      a 0 8 # why,#f 0,,  f  0  ,;         a1 8 | f1
      a 18446744073709551614 8,f 0;        a1 8 | f0
      a 0 2147483647,a 1 2147483648;       a1 2147483647 | a2 impossible
      a 0 18446744073709551616;            a1 impossible
      a 0 1,r 0 9999999999999999999999999; a1 1 | r1 impossible
      99999999999999999999999,1,a 0 8;     a1 8
      20000 1 1 1,a 0 8;                   a1 8
      """)
  void eachLineIsOneCall(String lines, String calls) {
    Reading reading = Reading.of(lines.replace(',', '\n') + "\n");
    assertThat(reading.calls()).isEqualTo(calls);
    assertThat(reading.warnings()).hasSize(calls.contains("impossible") ? 1 : 0);
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 1023, 1024, (1 << 24) - 1, 1 << 24, 1L << 32, Long.MAX_VALUE})
  void idsOfAnySizeAreNames(long id) {
    assertThat(
            Reading.of("a 0 1\na ID 8\nr ID 9\nf ID\nf ID\n".replace("ID", Long.toString(id)))
                .calls())
        .isEqualTo("a1 1 | a2 8 | r2 9 | f2 | f0");
  }

  @Test
  void missingSizeIsTheLastOneRead() {
    Reading reading = Reading.of("a 0 8\nr 0 24\na 1\na 2 \n");
    assertThat(reading.calls()).isEqualTo("a1 8 | r1 24 | a2 24 | a3 24");
    assertThat(reading.warnings())
        .containsExactly("app:3: \"a 1\" has no size; such calls reuse the last size read");
  }

  @Test
  void reusingALiveIdLeaks() {
    Reading reading = Reading.of("a 0 8\na 0 16\na 0 32\nf 0\n");
    assertThat(reading.calls()).isEqualTo("a1 8 | a2 16 | a3 32 | f3");
    assertThat(reading.warnings())
        .containsExactly("app:2: \"a 0 16\" reuses a live id; the older block leaks");
  }

  @Test
  void wrongCallCountWarns() {
    assertThat(Reading.of("100\n1\n3\n1\na 0 8\nf 0\n").warnings())
        .containsExactly(
            "app:3: the header counts 3 calls, but the file has 2; going by the lines");
  }

  @ParameterizedTest
  @ValueSource(strings = {"a", "a 1", "a 1 ", "r 0", "f -", "a 1 10\0\0\0", "\0\0"})
  void lastLineCutShortWarns(String last) {
    Reading reading = Reading.of("2\n9\na 0 8\n" + last);
    assertThat(reading.calls()).isEqualTo("a1 8");
    assertThat(reading.warnings())
        .singleElement()
        .asString()
        .startsWith("app:4: ")
        .contains("cut short");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      textBlock =
          """
      a 17 8,r 17 12k;          app:2: expected a size after "r 17", found "12k"
      a 1;                      app:1: expected a size after "a 1", found the end of the line
      a 1 -8;                   app:1: expected a size after "a 1", found "-8"
      a x 8;                    app:1: expected an id after "a", found "x"
      f 1 8;                    app:1: expected the end of the line after "f 1", found "8"
      f 18446744073709551616;   app:1: expected an id below 2^64 - 1
      1,2,3,a 0 8;              app:4: expected a header of 2 or 4 numbers
      1,2,3,4,5;                app:5: expected a call
      a 0 8,7;                  app:2: expected a call
      alloc 0 8;                app:1: expected a call
      """)
  void anythingElseIsAnError(String lines, String error) {
    assertThat(errorOf(lines.replace(',', '\n') + "\n")).startsWith(error);
  }

  @Test
  void errorsEscapeAndCutWhatTheyQuote() {
    assertThat(errorOf("a 0 \033[1m" + "x".repeat(5000) + "\n"))
        .endsWith("found \"\\x1b[1m" + "x".repeat(36) + "...\"");
  }
}
