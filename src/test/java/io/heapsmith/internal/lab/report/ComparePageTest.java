package io.heapsmith.internal.lab.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;
import io.heapsmith.internal.lab.measure.Entrant;
import io.heapsmith.internal.lab.measure.Measurement;
import io.heapsmith.internal.lab.measure.Measurement.Status;
import io.heapsmith.internal.lab.measure.Timing;
import io.heapsmith.internal.lab.report.FrontierChart.Point;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;

class ComparePageTest {
  private static final Entrant TLSF = new Entrant.BuiltIn(Algorithm.TLSF, null);
  private static final Entrant BEST_FIT = new Entrant.BuiltIn(Algorithm.BEST_FIT, null);
  private static final Entrant MIMALLOC = Entrant.Peer.ALL.get(1);

  private static Measurement run(
      Entrant entrant, Status status, double nanoseconds, double utilisation) {
    Measurement.Job job = new Measurement.Job("app", 1000, 1000, 4 << 20);
    return new Measurement(
        job, entrant, status, 0, utilisation, 2000, new Timing(nanoseconds, 0), "");
  }

  private static String page(Measurement... runs) {
    return ComparePage.of(new CompareResults(List.of(runs), Map.of(), false), List.of()).html();
  }

  @Test
  void choosesTheFastestThatIsNotWastefulAndSaysHowToSelectIt() {
    assertThat(
            page(
                run(MIMALLOC, Status.OK, 5, 0.6),
                run(BEST_FIT, Status.OK, 50, 0.95),
                run(TLSF, Status.OK, 15, 0.8),
                run(new Entrant.BuiltIn(Algorithm.TLSF, Backend.JNA), Status.OK, 200, 0.8),
                run(new Entrant.BuiltIn(Algorithm.TLSF, Backend.JAVA), Status.OK, 30, 0.8)))
        .containsSubsequence(
            "<h1>For app, choose tlsf: 15.0 ns a call at 80.0 % utilisation.</h1>",
            ".algorithm(Algorithm.TLSF)",
            ".backend(Backend.JAVA)",
            "heapsmith_map(&amp;heap, HEAPSMITH_TLSF, 4 &lt;&lt; 20);");
  }

  @Test
  void letsAPeerWin() {
    assertThat(page(run(MIMALLOC, Status.OK, 5, 0.9), run(TLSF, Status.OK, 15, 0.9)))
        .containsSubsequence(
            "choose mimalloc", "own, choose tlsf", "LD_PRELOAD=libmimalloc.so.2", "Algorithm.TLSF");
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
