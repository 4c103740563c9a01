package io.heapsmith.internal.lab.report;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.internal.lab.command.Command;
import io.heapsmith.internal.lab.command.Curve;
import io.heapsmith.internal.lab.command.Outcome;
import io.heapsmith.internal.lab.command.Outcome.Ending;
import io.heapsmith.internal.lab.command.Plan;
import io.heapsmith.internal.lab.command.Readiness;
import io.heapsmith.internal.lab.command.Rival;
import io.heapsmith.internal.lab.command.Score;
import io.heapsmith.internal.lab.command.Series;
import io.heapsmith.internal.lab.measure.Entrant.Peer;
import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import java.util.regex.Pattern;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class RaceVerdictTest {
  private static final Command APP = new Command(List.of("./app", "it's <b>"));
  private static final Rival GLIBC = Rival.plain(Peer.GLIBC);
  private static final Rival OURS = Rival.plain(Peer.HEAPSMITH);
  private static final Rival JEMALLOC = Rival.tuned(Peer.ALL.get(2)).orElseThrow();

  private static Series series(Rival malloc, long mebibytes, double... seconds) {
    return burst(malloc, mebibytes, mebibytes, seconds);
  }

  /** Holds the peak for the first quarter of each run. Its score is its time. */
  private static Series burst(Rival malloc, long peak, long kept, double... seconds) {
    List<Outcome> runs = new ArrayList<>();
    for (double time : seconds) {
      List<Curve.Reading> readings =
          IntStream.range(0, 16)
              .mapToObj(i -> new Curve.Reading(time * i / 16, (i < 4 ? peak : kept) << 20))
              .toList();
      Curve curve = new Curve(readings, time);
      runs.add(
          new Outcome(Ending.OK, "", List.of(), time, time, peak << 20, curve, Double.NaN, time));
    }
    return new Series(malloc, runs);
  }

  private static RaceResults results(Series... all) {
    return new RaceResults(Plan.of(APP), List.of(all), "glibc");
  }

  private static String words(RaceResults results) {
    return results.text().replace('\n', ' ');
  }

  @Test
  void namesAClearWinnerAndHowToRunOnIt() {
    RaceResults results = results(series(GLIBC, 100, 2, 2.1, 1.9), series(OURS, 110, 1, 1.1, 0.9));
    assertThat(words(results))
        .containsSubsequence(
            "1.00 s  ±10%",
            "Least wall time: heapsmith-malloc, 1.00 s; next is glibc, 2.00 s.",
            "Least peak memory: glibc",
            "Choose heapsmith-malloc: 1.00 s, with 110 MiB of mean memory.",
            "heapsmith run -- ./app 'it'\\''s <b>'",
            "ENV LD_PRELOAD=/usr/local/lib/libheapsmith-malloc.so",
            "Environment=LD_PRELOAD=/usr/local/lib/libheapsmith-malloc.so");
    assertThat(results.rows().get(0))
        .containsEntry("fastest", true)
        .containsEntry("most_frugal", false)
        .containsEntry("recommended", true)
        .containsEntry("verdict", "winner");
    assertThat(RacePage.of(results).html()).contains("<h1>Choose heapsmith-malloc", "s &lt;b&gt;");
  }

  @Test
  void speedDoesNotExcuseWasteUnlessItIsSmall() {
    assertThat(words(results(series(GLIBC, 100, 2, 2, 2), series(OURS, 130, 1, 1, 1))))
        .contains("Choose glibc", "nothing needs to change");
    assertThat(words(results(series(GLIBC, 2, 2, 2, 2), series(OURS, 8, 1, 1, 1))))
        .contains("Choose heapsmith-malloc");
  }

  @Test
  void memoryThatIsKeptDecidesWherePeaksAndTimesAreAlike() {
    RaceResults results = results(burst(GLIBC, 420, 415, 4, 4, 4), burst(OURS, 420, 100, 4, 4, 4));
    assertThat(words(results))
        .contains("Choose heapsmith-malloc", "mean memory from 416.3 MiB to 180 MiB")
        .contains("████████████████", "████▂▂▂▂▂▂▂▂▂▂▂▂")
        .doesNotContain("no reason");
    assertThat(RacePage.of(results).html())
        .containsSubsequence("Memory over time", "glibc, mean 416.3 MiB", "<polyline");
  }

  @Test
  void tellsNoDifferenceFromTooMuchNoise() {
    RaceResults quiet = results(series(GLIBC, 100, 1, 1.01, 1.02), series(OURS, 98, 1, 1, 1.01));
    assertThat(words(quiet))
        .contains(
            "No difference between glibc and heapsmith-malloc, so there is no reason to leave glibc.");
    assertThat(quiet.rows().get(0)).containsEntry("verdict", "no_difference");

    RaceResults noisy = results(series(GLIBC, 100, 1, 1.2, 1.4), series(OURS, 80, 0.9, 1, 1.1));
    assertThat(words(noisy))
        .contains("Too noisy to tell glibc and heapsmith-malloc apart.", "doubt is in wall time")
        .containsPattern("It would take about \\d+ runs")
        .doesNotContain("Choose", "no reason");
    assertThat(noisy.rows().get(0))
        .containsEntry("verdict", "too_noisy")
        .containsEntry("recommended", false);

    assertThat(words(results(series(GLIBC, 100, 9, 9), series(OURS, 10, 1, 1))))
        .contains("it takes --runs 3");
  }

  @Test
  void advisesLeavingABeatenMallocThoughItsRivalsAreTied() {
    assertThat(
            words(
                results(
                    burst(GLIBC, 400, 400, 1, 1.2, 1.4),
                    burst(JEMALLOC, 400, 100, 1, 1.2, 1.4),
                    burst(OURS, 400, 100, 1, 1.19, 1.4))))
        .containsSubsequence(
            "Choose jemalloc-tuned",
            "too noisy to tell jemalloc-tuned and heapsmith-malloc apart",
            "LD_PRELOAD=libjemalloc.so.2 MALLOC_CONF=background_thread:true",
            "apt-get install -y libjemalloc2",
            "[Service]");
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void ranksByTheScoreInEitherDirection(boolean lowerIsBetter) {
    Score score = new Score(Pattern.compile("[0-9]+"), lowerIsBetter);
    RaceResults results =
        new RaceResults(
            new Plan(APP, null, Readiness.anySocket(), null, score, null),
            List.of(series(GLIBC, 9, 1, 1, 1), series(OURS, 9, 2, 2, 2)),
            "glibc");
    assertThat(results.rows().get(0))
        .containsEntry("allocator", lowerIsBetter ? "glibc" : "heapsmith-malloc")
        .containsEntry("recommended", true);
  }

  @Test
  void quotesSettingsAsEachFormatNeeds() {
    Rival odd = new Rival("x", new Peer("x", "/opt/libx.so", ""), List.of("X=a \"b\" $c 5% it's"));
    assertThat(new Deployment(odd).snippets(new Command(List.of("app"))))
        .extracting(Snippet::code)
        .containsExactly(
            "LD_PRELOAD=/opt/libx.so X='a \"b\" $c 5% it'\\''s' app",
            """
            # Copy /opt/libx.so beside this file.
            COPY libx.so /usr/local/lib/
            ENV LD_PRELOAD=/usr/local/lib/libx.so
            ENV X="a \\"b\\" \\$c 5% it's\"""",
            """
            [Service]
            Environment=LD_PRELOAD=/opt/libx.so
            Environment="X=a \\"b\\" $c 5%% it's\"""");
  }

  @Test
  void oneCrashRulesAMallocOut() {
    List<Outcome> runs = new ArrayList<>(series(OURS, 1, 1, 1, 1).runs());
    runs.add(
        new Outcome(Ending.CRASHED, "crashed", List.of(), 0, 0, 0, new Curve(List.of(), 0), 0, 0));
    assertThat(words(results(new Series(OURS, runs), series(GLIBC, 9, 9, 9, 9, 9))))
        .contains("heapsmith-malloc *", "1 of 4 runs did not succeed", "Only glibc succeeded");
  }

  private static Series failed(Rival malloc, String problem) {
    Curve none = new Curve(List.of(), 0);
    return new Series(
        malloc, List.of(new Outcome(Ending.FAILED, problem, List.of(), 0, 0, 0, none, 0, 0)));
  }

  @Test
  void tellsOfOneFailureOnce() {
    assertThat(words(results(failed(GLIBC, "gave up"), failed(OURS, "gave up"))))
        .containsOnlyOnce("gave up")
        .contains("Every malloc: 1 of 1 run")
        .doesNotContain("memory, MiB");
    assertThat(
            words(
                results(
                    failed(GLIBC, "gave up"), failed(JEMALLOC, "hung"), failed(OURS, "gave up"))))
        .containsSubsequence("glibc and heapsmith-malloc: ", "gave up", "jemalloc-tuned: ", "hung");
  }

  @Test
  void aLoneMallocDoesNotSuggestThatOthersFailed() {
    assertThat(words(results(series(GLIBC, 9, 1, 1, 1))))
        .contains("Only glibc ran")
        .doesNotContain("succeeded");
  }

  @Test
  void aScriptOfSeveralLinesIsPastedAsOne() {
    Command script = new Command(List.of("python3", "-c", "if 1:\n\tprint('\\n$0')\r"));
    List<Series> all = List.of(series(GLIBC, 9, 2, 2, 2), series(OURS, 9, 1, 1, 1));
    assertThat(new RaceResults(Plan.of(script), all, "glibc").text())
        .contains("heapsmith run -- python3 -c $'if 1:\\n\\tprint(\\'\\\\n$0\\')\\015'\n");
  }

  @ParameterizedTest
  @ValueSource(ints = {3, 5, 20})
  void equalMallocsSeldomHaveAWinnerAndOneThatIsAThirdFasterUsuallyWins(int runs) {
    assertThat(winsIn100(runs, 1)).isLessThan(8);
    assertThat(winsIn100(runs, 0.67)).isGreaterThan(94);
  }

  @Test
  void theRunsThatItAsksForUsuallySettleTheDoubt() {
    Random random = new Random(1);
    int doubts = 0;
    int settled = 0;
    for (int trial = 0; trial < 40; trial++) {
      RaceResults first = results(noisy(GLIBC, 1, 5, random), noisy(OURS, 0.9, 5, random));
      if (!first.isTooNoisy()) continue;
      doubts++;
      int runs = (int) first.verdict().runsNeeded();
      if (!results(noisy(GLIBC, 1, runs, random), noisy(OURS, 0.9, runs, random)).isTooNoisy())
        settled++;
    }
    assertThat(doubts).isGreaterThan(20);
    assertThat(settled).isGreaterThan(doubts / 2);
  }

  private static Series noisy(Rival malloc, double time, int runs, Random random) {
    return series(
        malloc,
        100,
        DoubleStream.generate(() -> time * random.nextGaussian(1, 0.05)).limit(runs).toArray());
  }

  private static int winsIn100(int runs, double ourTime) {
    Random random = new Random(runs);
    int wins = 0;
    for (int trial = 0; trial < 100; trial++) {
      List<Series> all = new ArrayList<>();
      for (Peer malloc : Peer.ALL)
        all.add(
            noisy(Rival.plain(malloc), malloc.equals(Peer.HEAPSMITH) ? ourTime : 1, runs, random));
      if (new RaceVerdict(Plan.of(APP), all, "glibc").choice().isPresent()) wins++;
    }
    return wins;
  }
}
