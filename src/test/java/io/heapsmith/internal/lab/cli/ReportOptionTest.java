package io.heapsmith.internal.lab.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.lab.report.Page;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class ReportOptionTest {
  private static final String COMPARE = "compare --algorithm tlsf --backend c --no-peers --report";

  @TempDir Path folder;

  @Test
  void refusesAPathThatWillNotDo() {
    Run.of(COMPARE, folder).isRefusedFor("it is a folder");
    Run.of(COMPARE, folder.resolve("absent/report.html")).isRefusedFor("there is no folder");
  }

  @Test
  void neverReplacesATrace() throws IOException {
    Path trace = Files.writeString(folder.resolve("app.rep"), "a 0 100\n");
    Run.of(COMPARE, trace).isRefusedFor("only a file named .html is replaced");
    assertThat(trace).hasContent("a 0 100");
  }

  @Test
  void replacesAnOlderReportOnlyAfterARunThatWorks() throws IOException {
    Path report = Files.writeString(folder.resolve("report.html"), "older");
    Run.of(COMPARE, report, "absent.rep").isRefusedFor("absent.rep");
    assertThat(report).hasContent("older");
    assertThat(Run.of(COMPARE, report, "checkerboard").out()).contains("Fastest: tlsf");
    assertThat(report).content(UTF_8).contains("of fixed size, choose tlsf");
    assertThat(folder.toFile().list()).containsExactly("report.html");
  }

  @ParameterizedTest
  @ValueSource(strings = {"a 0 0\n", "a 0 99999999999\n", "a 0 1\nf 0\n"})
  void drawsATraceWithNextToNothingInIt(String calls) throws IOException {
    Path report = folder.resolve("report.html");
    assertThat(
            Run.of(COMPARE, report, Files.writeString(folder.resolve("few.rep"), calls)).status())
        .isZero();
    assertThat(report)
        .content(UTF_8)
        .contains("Heap maps")
        .doesNotContain("NaN", "Infinity", "=\"-\"");
  }

  @Test
  void staysUnderFiveMegabytesWithEveryMapThatItDraws() throws IOException {
    Path traces = Files.createDirectory(folder.resolve("traces"));
    String calls =
        IntStream.range(0, 200).mapToObj(id -> "a " + id + " 24\n").collect(Collectors.joining());
    for (int i = 0; i <= Page.MOST_WORKLOADS_DRAWN; i++)
      Files.writeString(traces.resolve(i + ".rep"), calls);
    Path report = folder.resolve("report.html");
    Run.of("compare --backend c --no-peers --report", report, traces);
    String html = Files.readString(report);
    assertThat(Pattern.compile("<canvas").matcher(html).results().count())
        .isEqualTo((long) Page.MOST_WORKLOADS_DRAWN * Algorithm.values().length);
    assertThat(html).contains("Only the first 8 workloads");
    assertThat(Files.size(report)).isLessThan(5_000_000);
  }
}
