package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.command.Command;
import io.heapsmith.internal.lab.command.Outcome;
import io.heapsmith.internal.lab.command.Sample;
import io.heapsmith.internal.lab.command.Series;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.ToDoubleFunction;
import org.jspecify.annotations.Nullable;

/** What {@code compare} found of a command. The ranked come first, fastest first. */
public record RaceResults(Command command, List<Series> all) implements Results {
  /** Loading a malloc's library takes a millisecond or two. */
  private static final double SHORTEST_TELLING_SECONDS = 0.05;

  public RaceResults {
    all =
        all.stream()
            .sorted(
                Comparator.comparingDouble(
                    series -> series.isRanked() ? Quantity.WALL.median(series) : Double.MAX_VALUE))
            .toList();
  }

  @Override
  public List<Map<String, @Nullable Object>> rows() {
    RaceVerdict verdict = new RaceVerdict(all);
    return all.stream().map(series -> row(series, verdict)).toList();
  }

  private Map<String, @Nullable Object> row(Series series, RaceVerdict verdict) {
    Row row =
        new Row()
            .with("workload", command.toString())
            .with("allocator", series.malloc().name())
            .with("runs", series.runs().size())
            .with("failed", series.failures().size());
    for (Quantity quantity : Quantity.values()) {
      Optional<Sample> sample = quantity.of(series);
      int decimals = quantity == Quantity.MEMORY ? 0 : 6;
      row.with(quantity.key, figure(sample, Sample::median), decimals)
          .with(quantity.key + "_spread", figure(sample, Sample::spread), 4)
          .with(quantity.key + "_min", figure(sample, Sample::min), decimals)
          .with(quantity.key + "_max", figure(sample, Sample::max), decimals);
    }
    return row.with("fastest", verdict.winner(Quantity.WALL).equals(Optional.of(series)))
        .with("most_frugal", verdict.winner(Quantity.MEMORY).equals(Optional.of(series)))
        .with("recommended", verdict.choice().equals(Optional.of(series)))
        .with("status", statusOf(series))
        .with("note", noteOn(series))
        .build();
  }

  private static double figure(Optional<Sample> sample, ToDoubleFunction<Sample> statistic) {
    return sample.map(statistic::applyAsDouble).orElse(Double.NaN);
  }

  static String statusOf(Series series) {
    return series.ending().name().toLowerCase(Locale.ROOT);
  }

  static String labelOf(Series series) {
    return series.malloc().name() + (series.isRanked() ? "" : " *");
  }

  private static String noteOn(Series series) {
    List<Outcome> failures = series.failures();
    if (failures.isEmpty()) return "";
    Outcome worst = failures.stream().max(Comparator.comparing(Outcome::ending)).orElseThrow();
    return "%d of %s did not succeed; %s %s"
        .formatted(
            failures.size(),
            runs(series.runs().size()),
            failures.size() == 1 ? "it" : "one",
            worst.problem());
  }

  private static String runs(int count) {
    return count + (count == 1 ? " run" : " runs");
  }

  String heading() {
    int rounds = all.stream().mapToInt(series -> series.runs().size()).max().orElse(0);
    return command + ": medians of " + runs(rounds) + " on each malloc";
  }

  List<String> notes() {
    List<String> notes = new ArrayList<>();
    for (Series series : all) {
      if (!series.isRanked()) notes.add(series.malloc().name() + ": " + noteOn(series) + ".");
    }
    if (!notes.isEmpty()) notes.add(0, "* Not ranked: its figures are of the runs that succeeded.");
    if (all.get(0).isRanked() && Quantity.WALL.median(all.get(0)) < SHORTEST_TELLING_SECONDS)
      notes.add(
          "Runs this short measure mostly the start of a process; give the command more work.");
    return notes;
  }

  /** How to select each malloc that is worth choosing; none if there are many. */
  List<Snippet> snippets() {
    List<Series> shortlist = new RaceVerdict(all).shortlist();
    if (shortlist.size() > 2) return List.of();
    return shortlist.stream()
        .map(series -> Snippet.peer(series.malloc(), command.toString()))
        .toList();
  }

  @Override
  public String text() {
    StringBuilder text = new StringBuilder(Text.paragraph(heading()));
    text.append('\n').append(table()).append('\n');
    RaceVerdict verdict = new RaceVerdict(all);
    for (List<String> block : List.of(notes(), verdict.sentences())) {
      block.forEach(sentence -> text.append(Text.paragraph(sentence)));
      if (!block.isEmpty()) text.append('\n');
    }
    text.append(Text.paragraph(verdict.headline()));
    if (verdict.choice().isPresent())
      snippets()
          .get(0)
          .code()
          .lines()
          .forEach(line -> text.append("  ").append(Text.inert(line)).append('\n'));
    return text.toString();
  }

  private TextTable table() {
    TextTable table =
        new TextTable()
            .add("malloc", Quantity.WALL.label, Quantity.PROCESSOR.label, Quantity.MEMORY.label);
    for (Series series : all) {
      List<String> cells = new ArrayList<>(List.of(labelOf(series)));
      for (Quantity quantity : Quantity.values())
        cells.add(quantity.of(series).map(quantity::show).orElse(statusOf(series)));
      table.add(cells);
    }
    return table;
  }
}
