package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.command.Sample;
import io.heapsmith.internal.lab.command.Series;
import io.heapsmith.internal.lab.measure.Entrant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The conclusions from a command's runs. A winner is named only where the gap beats the noise. */
final class RaceVerdict {
  static final String RULE =
      "The choice is the fastest of those that hold at most a quarter more memory than the most"
          + " frugal; where times are within the noise, memory decides.";

  private final List<Series> ranked;

  RaceVerdict(List<Series> all) {
    ranked = all.stream().filter(Series::isRanked).toList();
  }

  /** The one that is clearly ahead of all others that are ranked. */
  Optional<Series> winner(Quantity quantity) {
    return sole(leaders(ranked, quantity));
  }

  Optional<Series> choice() {
    return sole(shortlist());
  }

  /** Those that {@link #RULE} cannot tell apart, most frugal first. */
  List<Series> shortlist() {
    List<Series> lean =
        ranked.stream()
            .filter(series -> ranked.stream().noneMatch(other -> isWastefulBeside(series, other)))
            .toList();
    return leaders(leaders(lean, Quantity.WALL), Quantity.MEMORY);
  }

  private static boolean isWastefulBeside(Series series, Series other) {
    return Quantity.MEMORY.clearlyFavours(other, series)
        && Quantity.MEMORY.median(series)
            > Verdict.MOST_EXTRA_MEMORY * Quantity.MEMORY.median(other);
  }

  /** Those that none of the field clearly beats, best first. */
  private static List<Series> leaders(List<Series> field, Quantity quantity) {
    return field.stream()
        .filter(series -> field.stream().noneMatch(other -> quantity.clearlyFavours(other, series)))
        .sorted(Comparator.comparingDouble(quantity::median))
        .toList();
  }

  private static Optional<Series> sole(List<Series> leaders) {
    return leaders.size() == 1 ? Optional.of(leaders.get(0)) : Optional.empty();
  }

  String headline() {
    if (ranked.isEmpty()) return "No winner: the command did not succeed every time on any malloc.";
    if (ranked.size() == 1) return "Only " + names(ranked) + " succeeded every time.";
    if (hasTooFewRuns())
      return "No winner: it takes --runs "
          + Sample.FEWEST_TO_JUDGE
          + " or more to tell a gap from noise.";
    List<Series> shortlist = shortlist();
    if (shortlist.size() == 1) {
      Series choice = shortlist.get(0);
      return "Choose %s: %s in %s."
          .formatted(
              names(shortlist), figure(choice, Quantity.WALL), figure(choice, Quantity.MEMORY));
    }
    boolean glibcWillDo =
        shortlist.stream().anyMatch(series -> series.malloc().equals(Entrant.Peer.GLIBC));
    return "No clear winner: "
        + names(shortlist)
        + " are within the noise of one another"
        + (glibcWillDo ? ", so there is no reason to leave glibc." : ".");
  }

  /** A sentence on each quantity. */
  List<String> sentences() {
    if (ranked.size() < 2 || hasTooFewRuns()) return List.of();
    return Stream.of(Quantity.values()).map(this::sentenceOn).toList();
  }

  private boolean hasTooFewRuns() {
    return ranked.get(0).runs().size() < Sample.FEWEST_TO_JUDGE;
  }

  private String sentenceOn(Quantity quantity) {
    List<Series> leaders = leaders(ranked, quantity);
    String start = "Least " + quantity.label + ": ";
    if (leaders.size() > 1)
      return start
          + "too close to call "
          + (leaders.size() > 2 ? "among " : "between ")
          + names(leaders)
          + ".";
    Series winner = leaders.get(0);
    Series next =
        ranked.stream()
            .filter(series -> !series.equals(winner))
            .min(Comparator.comparingDouble(quantity::median))
            .orElseThrow();
    long saving = (long) (100 * (1 - quantity.median(winner) / quantity.median(next)));
    return start
        + "%s, %s, which is %d %% less than %s."
            .formatted(names(leaders), figure(winner, quantity), saving, next.malloc().name());
  }

  private static String figure(Series series, Quantity quantity) {
    return quantity.show(quantity.median(series));
  }

  private static String names(List<Series> some) {
    return some.stream()
        .map(series -> series.malloc().name())
        .collect(Collectors.joining(", "))
        .replaceFirst(", (?=[^,]*$)", " and ");
  }
}
