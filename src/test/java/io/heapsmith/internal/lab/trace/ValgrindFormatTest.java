package io.heapsmith.internal.lab.trace;

import static io.heapsmith.internal.lab.trace.Reading.errorOf;
import static io.heapsmith.internal.lab.trace.Reading.sample;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ValgrindFormatTest {
  private static final String MALLOC = "--7-- malloc(8) = 0x10\n";

  @Test
  void agreesWithMtraceOnOneProgram() throws IOException {
    assertThat(Reading.of(sample("corners.valgrind")).calls())
        .isEqualTo(Reading.of(sample("corners.mtrace")).calls());
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "hello\n",
        "42\n",
        "a 1 2\na 3\n",
        "@ home\n",
        "\0\1\2\n",
        "wait---",
        "free(0x10)\n"
      })
  void programOutputIsIgnored(String output) {
    Reading reading = Reading.of(output + MALLOC + output + "--7-- free(0x10)\n" + output);
    assertThat(reading.calls()).isEqualTo("a1 8 | f1");
    assertThat(reading.warnings()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "--7-- malloc(8)Warning: large range\n==7== more\n--7--  = 0x10\n",
        "--7-- malloc(8)output\n = 0x10\n",
        "--7-- malloc(8)--9-- free(0x0)\n = 0x10\n",
        "--7-- realloc(0x0,8) = 0x10\n",
        "--7-- realloc(0x0,8)output\nmalloc(8) = 0x10\n",
        "--7-- calloc(9223372036854775808,4)malloc(8) = 0x10\n",
        "--7-- malloc_usable_size(0x0)calloc(2,4) = 0x10\n",
        "--00:00:00:01.250 7-- _ZnamSt11align_val_t(size 8, al 64) = 0x10\n",
      })
  void callsComeInManyShapes(String allocation) {
    Reading reading = Reading.of(allocation + "--7-- realloc(0x10,0) = 0x0\n");
    assertThat(reading.calls()).isEqualTo("a1 8 | f1");
    assertThat(reading.warnings()).isEmpty();
  }

  @Test
  void processesKeepSeparateAddresses() {
    String log = MALLOC + "--9-- free(0x10)\n--9-- malloc(4) = 0x10\n--7-- free(0x10)\n";
    assertThat(Reading.of(log).calls()).isEqualTo("a1 8 | a2 4 | f1");
  }

  @Test
  void resultPassesOverAReallocThatWillContinue() {
    Reading reading =
        Reading.of(
            """
        --7-- realloc(0x0,8)malloc(8) = 0x10
        --7-- realloc(0x10,16)--9-- realloc(0x0,4) = 0x20
        malloc(4) = 0x10
        --7-- free(0x20)
        """);
    assertThat(reading.calls()).isEqualTo("a1 8 | r1 16 | a2 4 | f1");
    assertThat(reading.warnings()).isEmpty();
  }

  @Test
  void overlappingCallsWarn() {
    Reading reading = Reading.of("--7-- malloc(8)--9-- malloc(4) = 0x10\n = 0x20\n");
    assertThat(reading.calls()).isEqualTo("a1 4 | a2 8");
    assertThat(reading.warnings()).singleElement().asString().contains("--log-file");
  }

  @ParameterizedTest
  @ValueSource(strings = {"--7-- mal", "--7-- free(0x1", "--7-- malloc(4)", "--7-- malloc(4) = 0x"})
  void logCutShortWarns(String last) {
    Reading reading = Reading.of(MALLOC + last);
    assertThat(reading.calls()).isEqualTo("a1 8");
    assertThat(reading.warnings()).singleElement().asString().startsWith("app:2: ");
  }

  @Test
  void logWithoutCallsNamesTheOption() {
    assertThat(errorOf("==7== Memcheck, a memory error detector\n")).contains("--trace-malloc=yes");
  }
}
