package io.heapsmith.internal.lab.cli;

import static io.heapsmith.internal.lab.cli.Run.number;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("slow")
class ExperimentsCommandTest {
  @ParameterizedTest
  @CsvSource({
    "small-blocks, best-fit, 4194304, 0.80",
    "small-blocks, mckusick-karels, 4194304, 0.73",
    "small-blocks, hybrid, 4194304, 0.86",
    "small-blocks, slab, 4194304, 0.84",
    "mixed-blocks, first-fit, 16777216, 0.99",
    "mixed-blocks, mckusick-karels, 16777216, 0.65",
    "tiny-heaps, compact, 50, 0.84",
    "tiny-heaps, compact, 200, 0.90",
    "wide-sizes, compact, 5000, 0.997"
  })
  void packsAtLeastThisWell(String experiment, String algorithm, int heap, double least)
      throws IOException {
    assertThat(Run.of("experiments --format json --algorithm", algorithm, experiment).rows())
        .filteredOn(row -> row.get("heap").equals(heap))
        .singleElement()
        .satisfies(row -> assertThat(number(row, "efficiency")).isBetween(least, 1.0));
  }

  @Test
  void givesTheSameEfficiencyOnTheTwinsAndTimesRefusalsApart() throws IOException {
    String words =
        "experiments small-blocks --algorithm tlsf --count 5000 --heap 64K --sizes 10..50 --order lifo --format json --seed";
    Map<String, Object> inC = Run.of(words, 7).rows().get(0);
    Map<String, Object> twin = Run.of(words, 7, "--backend", "java").rows().get(0);
    assertThat(twin)
        .containsEntry("efficiency", inC.get("efficiency"))
        .containsEntry("met", inC.get("met"))
        .containsEntry("requests", 5000);
    assertThat(number(inC, "met")).isBetween(1000.0, 2000.0);
    assertThat(List.of("allocate_ns", "free_ns", "refusal_ns"))
        .allMatch(key -> inC.get(key) != null);
    assertThat(Run.of(words, 8).rows().get(0).get("efficiency"))
        .isNotEqualTo(inC.get("efficiency"));
  }

  @Test
  void showsThatOnlyPagesEscapeTheCheckerboard() throws IOException {
    Run run = Run.of("experiments checkerboard --format json");
    assertThat(number(run.row("allocator", "hybrid"), "efficiency"))
        .isGreaterThan(number(run.row("allocator", "best-fit"), "efficiency") + 0.05);
  }

  @Test
  void namesTheSmallestHeapThatWorks() {
    Run.of("experiments tiny-heaps --algorithm hybrid").isRefusedFor("at least 4096");
  }
}
