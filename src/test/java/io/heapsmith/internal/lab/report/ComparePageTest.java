package io.heapsmith.internal.lab.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;
import io.heapsmith.internal.lab.measure.Entrant;
import io.heapsmith.internal.lab.measure.Measurement;
import io.heapsmith.internal.lab.measure.Measurement.Status;
import io.heapsmith.internal.lab.measure.SmallestHeap;
import io.heapsmith.internal.lab.measure.Timing;
import io.heapsmith.internal.lab.report.FrontierChart.Point;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class ComparePageTest {
  private static final Entrant TLSF = new Entrant.BuiltIn(Algorithm.TLSF, null);
  private static final Entrant BEST_FIT = new Entrant.BuiltIn(Algorithm.BEST_FIT, null);
  private static final Entrant MIMALLOC = Entrant.Peer.ALL.get(1);

  private static Measurement run(Entrant entrant, Status status, double nanoseconds, double aged) {
    return run(entrant, status, nanoseconds, 1000, Math.round(1000 / aged));
  }

  private static Measurement run(
      Entrant entrant, Status status, double nanoseconds, long resident, Long agedResident) {
    Measurement.Job job = new Measurement.Job("app", 1000, 1000, 0, 4 << 20);
    Timing timing = new Timing(nanoseconds, 0);
    return new Measurement(
        job, entrant, status, 0, 1000.0 / (double) resident, resident, agedResident, 0, timing, "");
  }

  private static String page(Measurement... runs) {
    return ComparePage.of(new CompareResults(List.of(runs), Map.of(), false), List.of()).html();
  }

  @Test
  void recommendsAMallocEvenWhereAFixedHeapIsFasterAndMoreFrugal() {
    assertThat(
            page(
                run(MIMALLOC, Status.OK, 8, 0.5),
                run(Entrant.Peer.HEAPSMITH, Status.OK, 9, 0.8),
                run(TLSF, Status.OK, 5, 0.9)))
        .containsSubsequence(
            "<h1>For app, choose heapsmith-malloc: 9.0 ns a call at 80.0 % aged utilisation.</h1>",
            "Only where one thread owns a heap of fixed size, choose tlsf",
            "--min-heap finds the size",
            "heapsmith run -- ./app",
            "Allocator.builder()")
        .doesNotContain("heapsmith_map");
  }

  @Test
  void givesAFixedHeapTheVerySizeThatWasFoundAndRoundsItUp() {
    CompareResults results =
        new CompareResults(
            List.of(
                run(BEST_FIT, Status.OK, 50, 0.95),
                run(TLSF, Status.OK, 15, 0.8),
                run(new Entrant.BuiltIn(Algorithm.TLSF, Backend.JNA), Status.OK, 200, 0.8),
                run(new Entrant.BuiltIn(Algorithm.TLSF, Backend.JAVA), Status.OK, 30, 0.8)),
            Map.of("app", Map.of("tlsf", new SmallestHeap(13_643_692L, ""))),
            false);
    assertThat(ComparePage.of(results, List.of()).html())
        .containsSubsequence(
            "<h1>Only where one thread owns a heap of fixed size, choose tlsf",
            "at least 13.1 MiB (13,643,692 bytes)",
            ".backend(Backend.JAVA)",
            ".capacity(13643692)",
            "heapsmith_map(&amp;heap, HEAPSMITH_TLSF, 13643692);");
    assertThat(results.text()).containsPattern("13,643,692 +13.1 MiB");
  }

  @Test
  void letsAPeerWin() {
    assertThat(
            page(run(MIMALLOC, Status.OK, 5, 0.9), run(Entrant.Peer.HEAPSMITH, Status.OK, 15, 0.9)))
        .containsSubsequence(
            "choose mimalloc", "own is heapsmith-malloc", "LD_PRELOAD=libmimalloc.so.2 ./app");
  }

  @Test
  void closeTimesDoNotChangeTheChoice() {
    for (double ours : new double[] {9.5, 10.5}) {
      assertThat(
              page(
                  run(MIMALLOC, Status.OK, 10, 0.85),
                  run(Entrant.Peer.HEAPSMITH, Status.OK, ours, 0.87)))
          .contains(
              "choose mimalloc",
              "tied with heapsmith-malloc",
              "too close to call among mimalloc and heapsmith-malloc");
      assertThat(page(run(BEST_FIT, Status.OK, 10, 0.8), run(TLSF, Status.OK, ours, 0.9)))
          .contains("choose tlsf");
    }
  }

  @Test
  void ranksMallocsApartFromSingleHeaps() {
    List<Measurement> runs =
        List.of(run(TLSF, Status.OK, 5, 0.9), run(MIMALLOC, Status.OK, 8, 0.5));
    assertThat(new CompareResults(runs, Map.of(), false).text())
        .containsSubsequence(
            "thread-safe mallocs",
            "mimalloc",
            "single heaps",
            "tlsf",
            "Thread-safe mallocs. Fastest: mimalloc",
            "Single heaps. Fastest: tlsf");
  }

  @Test
  void goesByTheAgedHeapAndNotTheNewOne() {
    Measurement steady = run(BEST_FIT, Status.OK, 50, 1200, 1200L);
    for (Long aged : Arrays.asList(2000L, null)) {
      assertThat(page(run(TLSF, Status.OK, 15, 1000, aged), steady))
          .contains("choose best-fit", "Most frugal: best-fit");
    }
    assertThat(page(run(TLSF, Status.OK, 15, 1000, null)))
        .contains("choose tlsf: 15.0 ns a call at 100.0 % utilisation when new");
  }

  @Test
  void sizesAndExcessesRoundUp() {
    assertThat(LongStream.of(10_000, 10_001, 13 << 20, (13 << 20) + 1, (1L << 30) + 1))
        .map(Text::bytes)
        .containsExactly("10,000 B", "9.8 KiB", "13 MiB", "13.1 MiB", "1.1 GiB");
    assertThat(Text.excess(13_643_692, 13_640_000)).isEqualTo("0.1 %");
  }

  @Test
  void neverChoosesOneThatRefusedRequests() {
    Measurement refused = run(TLSF, Status.FAILED_REQUESTS, 1, 0.99);
    assertThat(page(refused, run(BEST_FIT, Status.OK, 50, 0.5))).contains("choose best-fit");
    assertThat(page(refused))
        .contains("<h1>No allocator met every request")
        .doesNotContain("<pre>");
  }

  @Test
  void putsOnTheFrontierOnlyWhatNothingRankedBeats() {
    List<Point> points =
        List.of(
            new Point("fast", "c", 5, 0.6, true),
            new Point("beaten", "c", 6, 0.6, true),
            new Point("frugal", "c", 50, 0.9, true),
            new Point("refused", "c", 1, 1, false));
    assertThat(FrontierChart.frontierOf(points))
        .extracting(Point::name)
        .containsExactly("fast", "frugal");
  }
}
