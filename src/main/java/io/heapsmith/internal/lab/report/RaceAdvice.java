package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.command.Sample;
import io.heapsmith.internal.lab.command.Series;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A {@link RaceVerdict} in words. */
record RaceAdvice(RaceVerdict verdict) {
  static final String RULE =
      "The choice is the fastest of those that hold at most a quarter more memory than the most"
          + " frugal: when idle, on average and at the peak. Where speeds do not differ, the"
          + " memory that is kept decides.";

  private static final int MOST_NAMED = 4;

  String headline() {
    List<Series> ranked = verdict.ranked();
    if (ranked.isEmpty()) return "No winner: the command did not succeed every time on any malloc.";
    if (verdict.entrants() == 1)
      return "Only " + names(ranked) + " ran, so there is nothing to compare it with.";
    if (ranked.size() == 1) return "Only " + names(ranked) + " succeeded every time.";
    if (verdict.kind() == RaceVerdict.Kind.TOO_FEW_RUNS)
      return "No winner: it takes --runs %d or more to tell a gap from noise."
          .formatted(Sample.FEWEST_TO_JUDGE);
    Optional<Series> choice = verdict.choice();
    if (choice.isPresent())
      return "Choose %s: %s, with %s of %s."
          .formatted(
              choice.get().malloc().name(),
              (verdict.speed().isScore() ? "a score of " : "")
                  + figure(choice.get(), verdict.speed()),
              figure(choice.get(), verdict.kept()),
              verdict.kept().label);
    String tied = among(verdict.shortlist());
    if (verdict.kind() == RaceVerdict.Kind.TOO_NOISY)
      return "Too noisy to tell " + names(verdict.shortlist()) + " apart.";
    return "No difference "
        + tied
        + verdict
            .incumbent()
            .filter(verdict.shortlist()::contains)
            .map(own -> ", so there is no reason to leave " + own.malloc().name() + ".")
            .orElse(".");
  }

  /** What a change would bring and cost, and what is still open. */
  List<String> details() {
    List<String> details = new ArrayList<>();
    Optional<Series> choice = verdict.choice();
    Optional<Series> own = verdict.incumbent();
    if (choice.isPresent() && own.isPresent() && !choice.equals(own))
      details.add(change(own.get(), choice.get()));
    if (choice.isPresent() && choice.equals(own) && verdict.ranked().size() > 1)
      details.add("The command has it already, so nothing needs to change.");
    List<Series> tied = verdict.shortlist();
    if (verdict.kind() == RaceVerdict.Kind.NO_DIFFERENCE && choice.isPresent())
      details.add("There is no difference " + among(tied) + ".");
    if (choice.isEmpty())
      verdict
          .suggestion()
          .ifPresent(
              one -> details.add("Any will do; these lines select " + one.malloc().name() + "."));
    if (verdict.kind() == RaceVerdict.Kind.TOO_NOISY) {
      if (choice.isPresent()) details.add("It is too noisy to tell " + names(tied) + " apart.");
      details.addAll(remedy());
    }
    return details;
  }

  private String change(Series from, Series to) {
    List<String> changes =
        Stream.concat(Stream.of(verdict.speed()), verdict.memories().stream())
            .map(
                quantity ->
                    "%s from %s to %s%s"
                        .formatted(
                            quantity.label,
                            figure(from, quantity),
                            figure(to, quantity),
                            quantity.clearlyFavours(from, to) || quantity.clearlyFavours(to, from)
                                ? ""
                                : " (within the noise)"))
            .toList();
    return "Leaving %s for it takes the %s.".formatted(from.malloc().name(), Text.list(changes));
  }

  private List<String> remedy() {
    List<String> open =
        verdict.doubts().stream().map(doubt -> doubt.quantity().label).distinct().toList();
    String start = "After %d runs, the doubt is in %s.".formatted(verdict.runs(), Text.list(open));
    long needed = verdict.runsNeeded();
    if (needed > RaceResults.MOST_RUNS)
      return List.of(
          start
              + " It would take over %s runs on each; use a quieter machine or a longer run."
                  .formatted(Text.count(RaceResults.MOST_RUNS)));
    List<Series> tied = verdict.shortlist();
    double round =
        tied.stream()
            .mapToDouble(
                series -> series.sample(run -> run.memory().seconds()).orElseThrow().median())
            .sum();
    String only =
        tied.size() == verdict.ranked().size()
            ? ""
            : tied.stream()
                .map(series -> series.malloc().name())
                .collect(Collectors.joining(",", " --only ", ""));
    return List.of(
        start
            + " It would take about %d runs on each, or %d min in all, with:"
                .formatted(needed, (long) Math.ceil((double) needed * round / 60)),
        "--runs " + needed + only);
  }

  /** A sentence on each quantity. */
  List<String> sentences() {
    if (verdict.ranked().size() < 2 || verdict.kind() == RaceVerdict.Kind.TOO_FEW_RUNS)
      return List.of();
    return Stream.concat(
            Stream.of(verdict.speed(), Quantity.PROCESSOR), verdict.memories().stream())
        .map(this::sentenceOn)
        .toList();
  }

  private String sentenceOn(Quantity quantity) {
    List<Series> leaders = verdict.leaders(quantity);
    Series best = leaders.get(0);
    if (leaders.size() > 1) {
      boolean alike =
          leaders.stream().skip(1).allMatch(other -> quantity.showsNoDifference(best, other));
      return quantity.best()
          + (alike
              ? ": no difference " + among(leaders) + "."
              : ": too noisy to tell " + names(leaders) + " apart.");
    }
    Series next =
        verdict.ranked().stream()
            .filter(series -> !series.equals(best))
            .min(Comparator.comparingDouble(quantity::cost))
            .orElseThrow();
    return "%s: %s, %s; next is %s, %s."
        .formatted(
            quantity.best(),
            best.malloc().name(),
            figure(best, quantity),
            next.malloc().name(),
            figure(next, quantity));
  }

  private static String figure(Series series, Quantity quantity) {
    return quantity.show(quantity.median(series));
  }

  private static String among(List<Series> some) {
    return (some.size() > 2 ? "among " : "between ") + names(some);
  }

  private static String names(List<Series> some) {
    List<String> names = some.stream().map(series -> series.malloc().name()).toList();
    if (names.size() <= MOST_NAMED) return Text.list(names);
    int shown = MOST_NAMED - 1;
    return String.join(", ", names.subList(0, shown))
        + " and "
        + (names.size() - shown)
        + " others";
  }
}
