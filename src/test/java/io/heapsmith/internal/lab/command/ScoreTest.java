package io.heapsmith.internal.lab.command;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.regex.Pattern;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ScoreTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          p99 (\\S+)   | p99 1.5ms                | 1.5
          \\S+ ops     | 12,345.5 ops             | 12345.5
          rps=(\\S+)   | rps=1 rps=2 rps=3        | 3
          rps=(\\S+)   | rps=7 rps=nan            | 7
          gain (\\S+)  | gain -2e3                | -2000
          took (\\S+)  | took .25                 | 0.25
          x(\\d)?      | x                        | NaN
          rps=(\\S+)   | nothing                  | NaN
          """)
  void takesTheLastNumberThatMatches(String pattern, String output, Double expected) {
    assertThat((Object) new Score(Pattern.compile(pattern), false).in(output)).isEqualTo(expected);
  }
}
