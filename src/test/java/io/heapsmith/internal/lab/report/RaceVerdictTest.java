package io.heapsmith.internal.lab.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.internal.lab.command.Command;
import io.heapsmith.internal.lab.command.Outcome;
import io.heapsmith.internal.lab.command.Outcome.Ending;
import io.heapsmith.internal.lab.command.Series;
import io.heapsmith.internal.lab.measure.Entrant.Peer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.stream.DoubleStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RaceVerdictTest {
  private static Series series(Peer malloc, long mebibytes, double... seconds) {
    return new Series(
        malloc,
        DoubleStream.of(seconds)
            .mapToObj(time -> new Outcome(Ending.OK, "", time, time, mebibytes << 20))
            .toList());
  }

  private static RaceResults results(Series... all) {
    return new RaceResults(new Command(List.of("./app", "it's <b>")), List.of(all));
  }

  @Test
  void namesAClearWinnerAndHowToRunOnIt() {
    RaceResults results =
        results(series(Peer.GLIBC, 100, 2, 2.1, 1.9), series(Peer.HEAPSMITH, 110, 1, 1.1, 0.9));
    assertThat(results.text())
        .containsSubsequence(
            "1.00 s  ±10%",
            "Least wall time: heapsmith-malloc, 1.00 s, which is 50 % less than glibc.",
            "Least peak memory: glibc",
            "Choose heapsmith-malloc: 1.00 s in 110 MiB.",
            "heapsmith run -- ./app 'it'\\''s <b>'");
    assertThat(results.rows().get(0))
        .containsEntry("fastest", true)
        .containsEntry("most_frugal", false)
        .containsEntry("recommended", true);
    assertThat(RacePage.of(results).html()).contains("<h1>Choose heapsmith-malloc", "s &lt;b&gt;");
  }

  @Test
  void speedDoesNotExcuseWaste() {
    assertThat(
            results(series(Peer.GLIBC, 100, 2, 2, 2), series(Peer.HEAPSMITH, 130, 1, 1, 1)).text())
        .contains("Choose glibc");
  }

  @Test
  void namesNoWinnerWithinTheNoiseOrFromTooFewRuns() {
    assertThat(
            results(series(Peer.GLIBC, 100, 1, 1.2, 1.4), series(Peer.HEAPSMITH, 100, 0.9, 1, 1.1))
                .text())
        .contains("too close to call", "No clear winner")
        .doesNotContain("Choose");
    assertThat(results(series(Peer.GLIBC, 100, 9, 9), series(Peer.HEAPSMITH, 10, 1, 1)).text())
        .contains("it takes --runs 3");
  }

  @Test
  void oneCrashRulesAMallocOut() {
    List<Outcome> runs = new ArrayList<>(series(Peer.HEAPSMITH, 1, 1, 1, 1).runs());
    runs.add(new Outcome(Ending.CRASHED, "crashed with SIGABRT", 0, 0, 0));
    assertThat(results(new Series(Peer.HEAPSMITH, runs), series(Peer.GLIBC, 9, 9, 9, 9, 9)).text())
        .contains("heapsmith-malloc *", "1 of 4 runs did not succeed", "Only glibc succeeded");
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 5, 8, 20})
  void equalMallocsSeldomHaveAWinnerAndOneThatIsAThirdFasterUsuallyWins(int runs) {
    assertThat(winsIn200(runs, 1)).isLessThan(5);
    assertThat(winsIn200(runs, 0.67)).isGreaterThan(190);
  }

  private static int winsIn200(int runs, double ourTime) {
    Random random = new Random(runs);
    int wins = 0;
    for (int trial = 0; trial < 200; trial++) {
      List<Series> all = new ArrayList<>();
      for (Peer malloc : Peer.ALL) {
        double time = malloc.equals(Peer.HEAPSMITH) ? ourTime : 1;
        DoubleStream noisy = DoubleStream.generate(() -> time * random.nextGaussian(1, 0.05));
        all.add(series(malloc, 100, noisy.limit(runs).toArray()));
      }
      if (new RaceVerdict(all).choice().isPresent()) wins++;
    }
    return wins;
  }
}
