package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.command.Plan;
import io.heapsmith.internal.lab.command.Sample;
import io.heapsmith.internal.lab.command.Score;
import io.heapsmith.internal.lab.command.Series;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.BiPredicate;
import java.util.stream.Stream;

/** Decides among the mallocs that a command ran on. {@link RaceAdvice} puts it into words. */
final class RaceVerdict {
  /** How sure the result is. */
  enum Kind {
    WINNER,
    NO_DIFFERENCE,
    TOO_NOISY,
    TOO_FEW_RUNS,
    NO_CONTEST
  }

  // A small excess is no reason to give up speed, however large a share it is.
  private static final double FORGIVEN_BYTES = 16 << 20;
  private static final double FORGIVEN_SHARE_OF_PEAK = 0.05;

  /** With fewer, the mean says more of when they fell than of the malloc. */
  private static final int FEWEST_READINGS = 10;

  private final List<Series> ranked;
  private final Optional<Series> incumbent;
  private final int entrants;
  private final Quantity speed;

  /** What the runs tell of memory, with what is kept the longest first. */
  private final List<Quantity> memories = new ArrayList<>();

  private final List<Series> shortlist;

  /** A tie goes to the earlier in the list, so that it falls the same way every time. */
  RaceVerdict(Plan plan, List<Series> all, String incumbentName) {
    entrants = all.size();
    ranked = all.stream().filter(Series::isRanked).toList();
    incumbent =
        ranked.stream().filter(series -> series.malloc().name().equals(incumbentName)).findFirst();
    speed = speedOf(plan);
    if (allHave(Quantity.IDLE)) memories.add(Quantity.IDLE);
    if (ranked.stream().allMatch(RaceVerdict::hasEnoughReadings)) memories.add(Quantity.MEAN);
    memories.add(Quantity.PEAK);
    List<Series> field = ranked;
    for (Quantity memory : memories)
      field =
          unbeaten(
              field,
              (one, other) -> wastes(memory, other, one) && memory.clearlyFavours(one, other));
    shortlist = unbeaten(unbeaten(field, this::outruns), this::undercuts);
  }

  static Quantity speedOf(Plan plan) {
    Score score = plan.score();
    if (score == null) return Quantity.WALL;
    return score.lowerIsBetter() ? Quantity.LOW_SCORE : Quantity.HIGH_SCORE;
  }

  private static boolean hasEnoughReadings(Series series) {
    return series
        .typicalCurve()
        .filter(curve -> curve.readings().size() >= FEWEST_READINGS)
        .isPresent();
  }

  private boolean allHave(Quantity quantity) {
    return ranked.stream()
        .allMatch(
            series ->
                quantity
                    .of(series)
                    .filter(sample -> sample.values().size() == series.runs().size())
                    .isPresent());
  }

  private static List<Series> unbeaten(List<Series> field, BiPredicate<Series, Series> beats) {
    return field.stream()
        .filter(series -> field.stream().noneMatch(other -> beats.test(other, series)))
        .toList();
  }

  /** By the medians alone. */
  private static boolean wastes(Quantity memory, Series series, Series beside) {
    double forgiven =
        Math.max(FORGIVEN_BYTES, FORGIVEN_SHARE_OF_PEAK * Quantity.PEAK.median(beside));
    return memory.median(series) > Verdict.MOST_EXTRA_MEMORY * memory.median(beside)
        && memory.median(series) > memory.median(beside) + forgiven;
  }

  private boolean outruns(Series one, Series other) {
    return speed.clearlyFavours(one, other)
        && memories.stream().noneMatch(memory -> wastes(memory, one, other));
  }

  private boolean undercuts(Series one, Series other) {
    return speed.showsNoDifference(one, other) && saves(kept(), one, other);
  }

  private static boolean saves(Quantity memory, Series one, Series other) {
    return memory.clearlyFavours(one, other) && memory.seemsToFavour(one, other);
  }

  /** How many mallocs ran, ranked or not. */
  int entrants() {
    return entrants;
  }

  List<Series> ranked() {
    return ranked;
  }

  Quantity speed() {
    return speed;
  }

  List<Quantity> memories() {
    return memories;
  }

  Quantity kept() {
    return memories.get(0);
  }

  /** The malloc that the command has now, if it is ranked. */
  Optional<Series> incumbent() {
    return incumbent;
  }

  /** Those that the rule cannot tell apart. */
  List<Series> shortlist() {
    return shortlist;
  }

  int runs() {
    return ranked.isEmpty() ? 0 : ranked.get(0).runs().size();
  }

  Kind kind() {
    if (ranked.size() < 2) return Kind.NO_CONTEST;
    if (runs() < Sample.FEWEST_TO_JUDGE) return Kind.TOO_FEW_RUNS;
    if (shortlist.size() == 1) return Kind.WINNER;
    return doubts().isEmpty() ? Kind.NO_DIFFERENCE : Kind.TOO_NOISY;
  }

  /** A gap that may matter, and may be noise. */
  record Doubt(Quantity quantity, double runsNeeded) {}

  List<Doubt> doubts() {
    List<Doubt> doubts = new ArrayList<>();
    for (int i = 0; i < shortlist.size(); i++) {
      for (Series other : shortlist.subList(0, i)) {
        Series one = shortlist.get(i);
        Stream.concat(Stream.of(speed), memories.stream())
            .filter(quantity -> isInDoubt(quantity, one, other))
            .forEach(quantity -> doubts.add(new Doubt(quantity, quantity.runsToTell(one, other))));
      }
    }
    return doubts;
  }

  private boolean isInDoubt(Quantity quantity, Series one, Series other) {
    if (quantity.isMemory()) {
      if (wastes(quantity, one, other) || wastes(quantity, other, one)) return true;
      if (quantity != kept()) return false;
    }
    return !quantity.showsNoDifference(one, other)
        && !quantity.clearlyFavours(one, other)
        && !quantity.clearlyFavours(other, one);
  }

  /** About how many runs on each malloc would settle every doubt. */
  long runsNeeded() {
    double most = doubts().stream().mapToDouble(Doubt::runsNeeded).max().orElse(0);
    return Math.max((long) Math.ceil(most), runs() + 1L);
  }

  /** The winner; or, of several that are tied, one that clearly beats the command's own malloc. */
  Optional<Series> choice() {
    if (kind() == Kind.TOO_FEW_RUNS || ranked.isEmpty()) return Optional.empty();
    if (shortlist.size() == 1) return Optional.of(shortlist.get(0));
    if (incumbent.isEmpty() || shortlist.contains(incumbent.get())) return Optional.empty();
    List<Series> better = shortlist.stream().filter(series -> !gainsOf(series).isEmpty()).toList();
    // Of many equal mallocs, one or two beat any other by luck.
    if (2 * better.size() < shortlist.size()) return Optional.empty();
    return unbeaten(unbeaten(better, speed::seemsToFavour), kept()::seemsToFavour).stream()
        .findFirst();
  }

  /** What to change to: the choice, or one of several equals. Empty if no change is advised. */
  Optional<Series> suggestion() {
    Optional<Series> choice = choice();
    if (choice.isPresent()) return choice.equals(incumbent) ? Optional.empty() : choice;
    return kind() == Kind.NO_DIFFERENCE && incumbent.filter(shortlist::contains).isEmpty()
        ? Optional.of(shortlist.get(0))
        : Optional.empty();
  }

  /** Where it clearly beats the command's own malloc. */
  private List<Quantity> gainsOf(Series series) {
    if (incumbent.isEmpty()) return List.of();
    return Stream.concat(
            Stream.of(speed).filter(quantity -> quantity.clearlyFavours(series, incumbent.get())),
            memories.stream().filter(memory -> saves(memory, series, incumbent.get())))
        .toList();
  }

  /** Those that none clearly beats in this one respect, best first. */
  List<Series> leaders(Quantity quantity) {
    if (!allHave(quantity)) return List.of();
    List<Series> leaders = new ArrayList<>(unbeaten(ranked, quantity::clearlyFavours));
    leaders.sort(Comparator.comparingDouble(quantity::cost));
    return leaders;
  }

  boolean wins(Series series, Quantity quantity) {
    return leaders(quantity).equals(List.of(series));
  }
}
