package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.command.Outcome;
import io.heapsmith.internal.lab.command.Plan;
import io.heapsmith.internal.lab.command.Rival;
import io.heapsmith.internal.lab.command.Sample;
import io.heapsmith.internal.lab.command.Series;
import io.heapsmith.internal.lab.measure.Entrant.Peer;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** What {@code compare} found of a command. */
public final class RaceResults implements Results {
  public static final int MOST_RUNS = 1000;

  /** Loading a malloc's library takes a millisecond or two. */
  private static final double SHORTEST_TELLING_SECONDS = 0.05;

  private final Plan plan;
  private final String incumbent;
  private final RaceVerdict verdict;
  private final List<Series> all;

  /** The incumbent is the name of the malloc that the command has if nothing is preloaded. */
  public RaceResults(Plan plan, List<Series> series, String incumbent) {
    this.plan = plan;
    this.incumbent = incumbent;
    this.verdict = new RaceVerdict(plan, series, incumbent);
    Quantity speed = verdict.speed();
    this.all =
        series.stream()
            .sorted(
                Comparator.comparingDouble(
                    one -> one.isRanked() ? speed.cost(one) : Double.MAX_VALUE))
            .toList();
  }

  /** The ranked come first, fastest first. */
  public List<Series> all() {
    return all;
  }

  public boolean isTooNoisy() {
    return verdict.kind() == RaceVerdict.Kind.TOO_NOISY;
  }

  Plan plan() {
    return plan;
  }

  RaceVerdict verdict() {
    return verdict;
  }

  @Override
  public List<Map<String, @Nullable Object>> rows() {
    return all.stream().map(this::row).toList();
  }

  // A script finds the older CSV columns where they were.
  private Map<String, @Nullable Object> row(Series series) {
    Row row =
        new Row()
            .with("workload", plan.command().toString())
            .with("allocator", series.malloc().name())
            .with("runs", series.runs().size())
            .with("failed", series.failures().size());
    Stream.of(Quantity.WALL, Quantity.PROCESSOR, Quantity.LARGEST_PROCESS)
        .forEach(quantity -> addFigures(row, quantity, series));
    row.with("fastest", verdict.wins(series, Quantity.WALL))
        .with("most_frugal", verdict.wins(series, Quantity.LARGEST_PROCESS))
        .with("recommended", verdict.choice().equals(Optional.of(series)))
        .with("status", statusOf(series))
        .with("note", noteOn(series));
    Stream.of(Quantity.PEAK, Quantity.MEAN, Quantity.IDLE, Quantity.HIGH_SCORE)
        .forEach(quantity -> addFigures(row, quantity, series));
    return row.with("settings", String.join(" ", series.malloc().settings()))
        .with("verdict", verdict.kind().name().toLowerCase(Locale.ROOT))
        .with("runs_needed", isTooNoisy() ? verdict.runsNeeded() : null)
        .build();
  }

  private static void addFigures(Row row, Quantity quantity, Series series) {
    Optional<Sample> sample = quantity.of(series);
    addFigure(row, quantity, "", figure(sample, Sample::median));
    row.with(quantity.key + "_spread", figure(sample, Sample::spread), 4);
    addFigure(row, quantity, "_min", figure(sample, Sample::min));
    addFigure(row, quantity, "_max", figure(sample, Sample::max));
  }

  private static void addFigure(Row row, Quantity quantity, String suffix, double value) {
    if (quantity.isScore() && !Double.isNaN(value)) {
      row.with(quantity.key + suffix, value, Math.max(BigDecimal.valueOf(value).scale(), 0));
    } else {
      row.with(quantity.key + suffix, value, quantity.isMemory() ? 0 : 6);
    }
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

  private static Outcome worstOf(Series series) {
    return series.failures().stream().max(Comparator.comparing(Outcome::ending)).orElseThrow();
  }

  private static String noteOn(Series series) {
    if (series.isRanked()) return "";
    int failures = series.failures().size();
    Outcome worst = worstOf(series);
    List<String> lines = worst.lastLines();
    return "%d of %s did not succeed; %s %s%s"
        .formatted(
            failures,
            runs(series.runs().size()),
            failures == 1 ? "it" : "one",
            worst.problem(),
            lines.isEmpty()
                ? ""
                : ", after printing \"" + lines.get(lines.size() - 1).strip() + "\"");
  }

  private static String runs(int count) {
    return count + (count == 1 ? " run" : " runs");
  }

  private String heading() {
    int rounds = all.stream().mapToInt(series -> series.runs().size()).max().orElse(0);
    return plan.command() + ": medians of " + runs(rounds) + " on each malloc";
  }

  /** Mallocs that failed in the same words share a note. */
  private List<String> failureNotes() {
    Map<String, List<String>> namesByNote = new LinkedHashMap<>();
    for (Series series : all) {
      if (!series.isRanked())
        namesByNote
            .computeIfAbsent(noteOn(series), note -> new ArrayList<>())
            .add(series.malloc().name());
    }
    List<String> notes = new ArrayList<>();
    namesByNote.forEach(
        (note, names) -> {
          boolean isEveryOne = names.size() > 1 && names.size() == all.size();
          notes.add((isEveryOne ? "Every malloc" : Text.list(names)) + ": " + note + ".");
        });
    return notes;
  }

  List<String> notes() {
    List<String> notes = new ArrayList<>(failureNotes());
    if (!notes.isEmpty()) notes.add(0, "* Not ranked: its figures are of the runs that succeeded.");
    if (!incumbent.equals(Peer.GLIBC.name()))
      notes.add(
          "The command loads "
              + incumbent
              + " by itself, so glibc's malloc was preloaded like the others.");
    if (!all.get(0).isRanked()) return notes;
    if (plan.idle() != null && !verdict.memories().contains(Quantity.IDLE))
      notes.add("Some runs were shorter than --idle, so the verdict leaves idle memory out.");
    if (Quantity.WALL.median(all.get(0)) < SHORTEST_TELLING_SECONDS)
      notes.add(
          "Runs this short measure mostly the start of a process; give the command more work.");
    return notes;
  }

  /** What failed runs printed, once for each kind of failure. A single line is in its note. */
  public List<List<String>> lastLines() {
    Set<String> problems = new HashSet<>();
    List<List<String>> blocks = new ArrayList<>();
    for (Series series : all) {
      if (series.isRanked()) continue;
      Outcome worst = worstOf(series);
      if (worst.lastLines().size() < 2 || !problems.add(worst.problem())) continue;
      List<String> block = new ArrayList<>(worst.lastLines());
      block.add(0, "The last lines of a failed run on " + series.malloc().name() + ":");
      blocks.add(block);
    }
    return blocks;
  }

  /** How to change to the chosen malloc; none if the command has it already. */
  List<Snippet> snippets() {
    return verdict
        .suggestion()
        .map(series -> new Deployment(series.malloc()).snippets(plan.command()))
        .orElse(List.of());
  }

  List<String> settings() {
    return all.stream()
        .map(Series::malloc)
        .filter(malloc -> !malloc.settings().isEmpty())
        .sorted(Comparator.comparing(Rival::name))
        .map(malloc -> malloc.name() + " has " + String.join(" ", malloc.settings()))
        .toList();
  }

  /** Those that were asked for, speeds first. */
  List<Quantity> quantities() {
    List<Quantity> quantities =
        new ArrayList<>(List.of(Quantity.WALL, Quantity.PROCESSOR, Quantity.PEAK, Quantity.MEAN));
    if (plan.score() != null) quantities.add(0, verdict.speed());
    if (plan.idle() != null) quantities.add(Quantity.IDLE);
    return quantities;
  }

  @Override
  public String text() {
    StringBuilder text = new StringBuilder(Text.paragraph(heading()));
    text.append('\n').append(speedTable()).append('\n');
    if (all.stream().anyMatch(series -> Quantity.PEAK.of(series).isPresent()))
      text.append(memoryTable()).append('\n');
    RaceAdvice advice = new RaceAdvice(verdict);
    for (List<String> block : List.of(notes(), advice.sentences())) {
      block.forEach(sentence -> text.append(Text.paragraph(sentence)));
      if (!block.isEmpty()) text.append('\n');
    }
    text.append(Text.paragraph(advice.headline()));
    // Flags are not wrapped, so that they can be copied.
    for (String detail : advice.details())
      text.append(detail.startsWith("--") ? "  " + detail + "\n" : Text.paragraph(detail));
    for (Snippet snippet : snippets()) {
      text.append('\n').append(snippet.caption()).append(":\n");
      snippet
          .code()
          .lines()
          .forEach(line -> text.append("  ").append(Text.inert(line)).append('\n'));
    }
    return text.toString();
  }

  private TextTable speedTable() {
    List<Quantity> columns = quantities().stream().filter(one -> !one.isMemory()).toList();
    List<String> head = new ArrayList<>(List.of("malloc"));
    columns.forEach(quantity -> head.add(quantity.label));
    TextTable table = new TextTable().add(head);
    for (Series series : all) {
      List<String> cells = new ArrayList<>(List.of(labelOf(series)));
      for (Quantity quantity : columns)
        cells.add(quantity.of(series).map(quantity::show).orElse(statusOf(series)));
      table.add(cells);
    }
    return table;
  }

  private TextTable memoryTable() {
    List<Quantity> columns = quantities().stream().filter(Quantity::isMemory).toList();
    List<String> head = new ArrayList<>(List.of("memory, MiB"));
    columns.forEach(quantity -> head.add(quantity.label.replace(" memory", "")));
    head.add("over time");
    TextTable table = new TextTable().add(head);
    CurveCharts curves = new CurveCharts(all);
    for (Series series : all) {
      List<String> cells = new ArrayList<>(List.of(labelOf(series)));
      for (Quantity quantity : columns)
        cells.add(quantity.of(series).map(RaceResults::inMebibytes).orElse("-"));
      cells.add(curves.line(series));
      table.add(cells);
    }
    return table;
  }

  private static String inMebibytes(Sample sample) {
    double mebibytes = Math.ceil(10 * sample.median() / (1 << 20)) / 10; // up, as Text.bytes rounds
    return "%s %4s"
        .formatted(Text.decimal(mebibytes, mebibytes < 100 ? 1 : 0), Quantity.spreadOf(sample));
  }
}
