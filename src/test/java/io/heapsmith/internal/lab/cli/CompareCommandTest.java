package io.heapsmith.internal.lab.cli;

import static io.heapsmith.internal.lab.cli.Run.number;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("slow")
class CompareCommandTest {
  @TempDir Path folder;

  @Test
  void measuresTheSameMemoryOnEveryBackend() throws IOException {
    Run run = Run.of("compare perl --algorithm tlsf --format json");
    assertThat(run.rows())
        .allSatisfy(
            row -> {
              assertThat(row)
                  .containsEntry("workload", "perl")
                  .containsEntry("ops", 200_000)
                  .containsEntry("failed", 0)
                  .containsEntry("peak_requested", 1_190_021);
              assertThat(number(row, "ns_per_op")).isPositive();
            });
    Map<String, Object> glibc = run.row("allocator", "glibc");
    assertThat(glibc).containsEntry("backend", "c");
    assertThat(number(glibc, "aged_utilisation"))
        .isLessThan(number(glibc, "utilisation"))
        .isCloseTo(1_190_021 / number(glibc, "aged_peak_resident"), within(1e-6));
    double inC = number(run.row("backend", "c"), "utilisation");
    assertThat(inC).isBetween(0.85, 0.96);
    assertThat(number(run.row("backend", "java"), "utilisation")).isCloseTo(inC, within(0.02));
    assertThat(number(run.row("backend", "jna"), "utilisation")).isCloseTo(inC, within(0.02));
    double aged = number(run.row("backend", "c"), "aged_utilisation");
    assertThat(aged).isBetween(0.8, inC);
    assertThat(number(run.row("backend", "java"), "aged_utilisation"))
        .isCloseTo(aged, within(0.02));
    assertThat(number(run.row("backend", "jna"), "aged_utilisation")).isCloseTo(aged, within(0.02));
  }

  @Test
  void printsATableThatFitsATerminalAndEndsInConclusions() {
    Run run = Run.of("compare mixed-blocks --algorithm hybrid");
    assertThat(run.out().lines()).allMatch(line -> line.length() <= 80);
    assertThat(run.out())
        .containsSubsequence("hybrid", "Fastest: ", "Most frugal: ", "Java takes", "JNA adds");
  }

  @Test
  void marksAndDoesNotRankARunWithFailedRequests() {
    Run run =
        Run.of(
            "compare mixed-blocks --heap 3M --algorithm tlsf,mckusick-karels --backend c --no-peers");
    assertThat(run.status()).isZero();
    assertThat(run.out()).contains("mckusick-karels *", "requests failed", "Fastest: tlsf");
  }

  @Test
  void countsARequestOfManyGibibytesAsFailedForEveryone() throws IOException {
    Path trace =
        Files.writeString(
            folder.resolve("huge.rep"),
            "a 0 100\na 1 99999999999\nr 0 8589934592\na 2 0\nf 0\nf 1\n");
    assertThat(Run.of("compare --algorithm hybrid --backend c,java --format json", trace).rows())
        .allSatisfy(
            row -> {
              assertThat(row).containsEntry("failed", 2).containsEntry("peak_requested", 100);
              assertThat(row.get("note")).asString().contains("leaves out 2 requests of 2 GiB");
            });
  }

  @Test
  void stopsAndMarksARunThatOutlastsItsTime() throws IOException {
    Run run =
        Run.of(
            "compare small-blocks --count 1000000 --order random --algorithm compact --backend c --no-peers --time-limit 0.3 --format json");
    assertThat(run.status()).isZero();
    assertThat(run.rows().get(0))
        .containsEntry("status", "stopped")
        .containsEntry("ns_per_op", null);
  }

  @Test
  void leavesCompactOutOfLargeWorkloadsOnly() throws IOException {
    Path large = Files.writeString(folder.resolve("large.rep"), "a 0 8\nf 0\n".repeat(15_001));
    assertThat(Run.of("compare --backend c --no-peers", large).out())
        .contains("first-fit")
        .doesNotContain("compact");
    Run tiny = Run.of("compare tiny-heaps --heap 100 --backend c --no-peers");
    assertThat(tiny.out()).contains("compact").doesNotContain("hybrid");
    assertThat(tiny.err()).contains("too small for hybrid, which needs at least 4096");
  }

  @Test
  void keepsAFileNameAsTextInCsv() throws IOException {
    Path trace = Files.writeString(folder.resolve("=1+1,\"x\".rep"), "a 0 100\n");
    assertThat(Run.of("compare --algorithm tlsf --backend c --no-peers --format csv", trace).out())
        .startsWith("workload,allocator,backend,ops,failed,peak_requested,utilisation,ns_per_op")
        .contains("\n\"'=1+1,\"\"x\"\"\",tlsf,c,1,0,100,");
  }

  @ParameterizedTest
  @CsvSource({
    "compare missing.rep, missing.rep",
    "compare smal-blocks, small-blocks",
    "compare --algorithm fastest, best-fit",
    "compare --backend rust, jna",
    "compare --heap lots, 4M",
    "compare --heap 3G, 2 GiB",
    "compare --format xml, json",
    "compare --heap 100 --algorithm tlsf, at least 188",
    "compare small-blocks --count 0, --count",
    "compare small-blocks --sizes 9..3, 1..128",
    "compare --colour, --colour",
    "rank, rank"
  })
  void refusesBadInputInOneLine(String words, String cause) {
    Run.of(words).isRefusedFor(cause);
  }
}
