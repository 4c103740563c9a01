package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.measure.Entrant;
import io.heapsmith.internal.lab.measure.Measurement;
import io.heapsmith.internal.lab.measure.Measurement.Job;
import io.heapsmith.internal.lab.measure.Measurement.Status;
import io.heapsmith.internal.lab.measure.SmallestHeap;
import io.heapsmith.internal.lab.measure.Timing;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * What {@code compare} found.
 *
 * @param smallestHeaps by workload, then by allocator; empty unless they were asked for
 * @param each whether the text has a table for each workload before the one for all
 */
public record CompareResults(
    List<Measurement> measurements,
    Map<String, Map<String, SmallestHeap>> smallestHeaps,
    boolean each)
    implements Results {
  static final String SMALLEST_HEAP =
      "A verified replay met every request in a new heap of exactly the size shown, and a replay in one byte less did not."
          + " Success is not monotonic: a larger heap may fail, and a smaller one that was not tried may work.";

  /** The aged figures come last, so that a script finds the older CSV columns where they were. */
  @Override
  public List<Map<String, @Nullable Object>> rows() {
    return measurements.stream().map(run -> row(run, false)).toList();
  }

  /** The same rows, with each aged figure beside the new one. */
  List<Map<String, @Nullable Object>> rowsToRead() {
    return measurements.stream().map(run -> row(run, true)).toList();
  }

  private Map<String, @Nullable Object> row(Measurement run, boolean agedBesideNew) {
    Timing timing = run.timing();
    Row row =
        new Row()
            .with("workload", run.job().name())
            .with("allocator", run.entrant().name())
            .with("backend", run.entrant().backendName())
            .with("ops", run.job().calls())
            .with("failed", run.failed())
            .with("peak_requested", run.job().peakRequested())
            .with("utilisation", timing != null ? run.utilisation() : Double.NaN, 6);
    if (agedBesideNew) row.with("aged_utilisation", run.agedUtilisation(), 6);
    row.with("ns_per_op", timing != null ? timing.nanoseconds() : Double.NaN, 2)
        .with("spread", timing != null ? timing.spread() : Double.NaN, 4)
        .with("peak_resident", timing != null ? run.peakResident() : null);
    if (agedBesideNew) row.with("aged_peak_resident", run.agedResident());
    row.with("status", run.status().name().toLowerCase(Locale.ROOT))
        .with("note", joined(noteOn(run), noteOn(run.job()), fuzzAdvice(run)));
    if (!smallestHeaps.isEmpty()) row.with("min_heap", smallestHeapOf(run).bytes());
    row.with("aged_utilisation", run.agedUtilisation(), 6)
        .with("aged_peak_resident", run.agedResident());
    if (measurements.stream().anyMatch(any -> any.labHeap() > 0))
      row.with("lab_utilisation", run.labUtilisation(), 6)
          .with("lab_heap", run.labHeap() > 0 ? run.labHeap() : null);
    return row.build();
  }

  private static String fuzzAdvice(Measurement run) {
    return run.fuzzCommand().isEmpty() ? "" : "to look for the cause, run: " + run.fuzzCommand();
  }

  private Stream<String> labMeasures() {
    return measurements.stream()
        .filter(run -> !Double.isNaN(run.labUtilisation()))
        .collect(
            Collectors.groupingBy(
                run -> run.entrant().name(), LinkedHashMap::new, Collectors.toList()))
        .entrySet()
        .stream()
        .map(
            own ->
                own.getKey()
                    + ": peak payload over heap size, the malloc lab's measure, is "
                    + labMeasure(own.getValue())
                    + ".");
  }

  private static String labMeasure(List<Measurement> runs) {
    double mean = runs.stream().mapToDouble(Measurement::labUtilisation).average().orElseThrow();
    String each =
        runs.stream()
            .map(run -> Text.percent(run.labUtilisation()) + " on " + run.job().name())
            .collect(Collectors.joining(", "));
    return runs.size() == 1 ? each : Text.percent(mean) + " on average (" + each + ")";
  }

  private SmallestHeap smallestHeapOf(Measurement run) {
    return smallestHeaps
        .getOrDefault(run.job().name(), Map.of())
        .getOrDefault(run.entrant().name(), new SmallestHeap(null, ""));
  }

  /** The largest of an entrant's smallest heaps; empty unless every workload has one. */
  OptionalLong smallestHeapForAll(Entrant entrant) {
    List<Long> sizes =
        measurements.stream()
            .filter(run -> run.entrant().equals(entrant))
            .map(run -> smallestHeapOf(run).bytes())
            .filter(Objects::nonNull)
            .toList();
    return sizes.size() == jobs().size()
        ? sizes.stream().mapToLong(bytes -> bytes).max()
        : OptionalLong.empty();
  }

  private String noteOn(Measurement run) {
    return joined(run.note(), smallestHeapOf(run).note());
  }

  private static String noteOn(Job job) {
    if (job.oversized() == 0) return "";
    return "the peak of requested bytes leaves out %s %s of 2 GiB or more, which no replay can make"
        .formatted(Text.count(job.oversized()), job.oversized() == 1 ? "request" : "requests");
  }

  private static String joined(String... notes) {
    return Stream.of(notes).filter(note -> !note.isEmpty()).collect(Collectors.joining("; "));
  }

  List<Job> jobs() {
    return measurements.stream().map(Measurement::job).distinct().toList();
  }

  @Override
  public String text() {
    StringBuilder text = new StringBuilder();
    for (Job job : each && jobs().size() > 1 ? jobs() : List.<Job>of()) {
      text.append(heading(List.of(job)))
          .append(tables(measurements.stream().filter(run -> run.job().equals(job)).toList()))
          .append('\n');
    }
    text.append(heading(jobs())).append(tables(measurements)).append('\n');
    if (!smallestHeaps.isEmpty()) {
      for (Job job : jobs()) text.append(smallestHeapTable(job)).append('\n');
      text.append(Text.paragraph(SMALLEST_HEAP)).append('\n');
    }
    notes().forEach(note -> text.append(Text.paragraph(note)));
    // A command is not wrapped, so that it can be copied.
    measurements.stream()
        .map(Measurement::fuzzCommand)
        .filter(command -> !command.isEmpty())
        .distinct()
        .forEach(
            command -> text.append("To look for the cause, run: " + Text.inert(command) + "\n"));
    if (!notes().isEmpty()) text.append('\n');
    new Verdict(Standing.of(measurements))
        .sentences()
        .forEach(sentence -> text.append(Text.paragraph(sentence)));
    List<List<String>> advice = new Advice(this).paragraphs();
    if (!advice.isEmpty()) text.append(Text.paragraph(Verdict.RULE));
    for (List<String> sentences : advice)
      text.append('\n').append(Text.paragraph(String.join(" ", sentences)));
    return text.toString();
  }

  private static String heading(List<Job> jobs) {
    String names = jobs.stream().map(Job::name).collect(Collectors.joining(", "));
    long total = jobs.stream().mapToLong(Job::calls).sum();
    String calls = Text.count(total) + (total == 1 ? " call" : " calls");
    return Text.paragraph(
            jobs.size() == 1
                ? names
                    + ": "
                    + calls
                    + ", "
                    + Text.bytes(jobs.get(0).peakRequested())
                    + " requested at the peak"
                : "Means over " + names + ": " + calls + " in all")
        + "Utilisation of a new heap and of an aged one, then time on each backend:\n\n";
  }

  private static String tables(List<Measurement> runs) {
    List<String> tables = new ArrayList<>();
    for (Standing.Kind kind : Standing.Kind.values()) {
      List<Measurement> own =
          runs.stream().filter(run -> Standing.Kind.of(run.entrant()) == kind).toList();
      if (!own.isEmpty()) tables.add(table(kind, own).toString());
    }
    return String.join("\n", tables);
  }

  // A line for each allocator, and a column for each backend.
  private static TextTable table(Standing.Kind kind, List<Measurement> runs) {
    List<Standing> standings = Standing.of(runs);
    List<String> backends =
        runs.stream().map(run -> run.entrant().backendName()).distinct().toList();
    List<String> head =
        new ArrayList<>(List.of(kind.heading.toLowerCase(Locale.ROOT), "new", "aged"));
    backends.forEach(backend -> head.add(backend + ": ns/call"));
    TextTable table = new TextTable().add(head);
    Map<String, List<Standing>> lines =
        standings.stream()
            .collect(
                Collectors.groupingBy(
                    standing -> standing.entrant().name(),
                    LinkedHashMap::new,
                    Collectors.toList()));
    lines.forEach(
        (name, own) -> {
          List<String> cells =
              new ArrayList<>(
                  List.of(
                      name + (own.get(0).isRanked() ? "" : " *"),
                      Text.percent(own.get(0).utilisation()),
                      Text.percent(own.get(0).aged())));
          for (String backend : backends) {
            cells.add(
                own.stream()
                    .filter(standing -> standing.entrant().backendName().equals(backend))
                    .map(CompareResults::cell)
                    .findFirst()
                    .orElse(""));
          }
          table.add(cells);
        });
    return table;
  }

  private String smallestHeapTable(Job job) {
    TextTable table =
        new TextTable().add("allocator", "min heap (bytes)", "about", "over the peak");
    smallestHeaps.getOrDefault(job.name(), Map.of()).entrySet().stream()
        .sorted(
            Comparator.comparing(
                found -> Objects.requireNonNullElse(found.getValue().bytes(), Long.MAX_VALUE)))
        .forEach(
            found -> {
              Long bytes = found.getValue().bytes();
              if (bytes == null) {
                table.add(found.getKey(), "none", "-", "-");
              } else {
                table.add(
                    found.getKey(),
                    Text.count(bytes),
                    Text.bytes(bytes),
                    Text.excess(bytes, job.peakRequested()));
              }
            });
    return Text.paragraph("Smallest heap for " + job.name()) + "\n" + table;
  }

  private static String cell(Standing standing) {
    Timing timing = standing.timing();
    return timing != null ? Text.timing(timing) : standing.status().name().toLowerCase(Locale.ROOT);
  }

  List<String> notes() {
    Set<String> notes = new LinkedHashSet<>();
    if (Standing.of(measurements).stream().anyMatch(standing -> !standing.isRanked())) {
      notes.add("* Not ranked: it did not finish every workload with every request met.");
    }
    for (Job job : jobs()) {
      if (!noteOn(job).isEmpty()) notes.add(job.name() + ": " + noteOn(job) + ".");
    }
    for (Measurement run : measurements) {
      String who = run.entrant().name() + " on " + run.job().name() + ": ";
      if (run.status() == Status.FAILED_REQUESTS)
        notes.add(
            who
                + Text.count(run.failed())
                + (run.failed() == 1 ? " request" : " requests")
                + " failed.");
      if (!noteOn(run).isEmpty()) notes.add(who + noteOn(run) + ".");
    }
    labMeasures().forEach(notes::add);
    if (measurements.stream().anyMatch(run -> run.entrant() instanceof Entrant.Peer))
      notes.add(Verdict.PEERS);
    return List.copyOf(notes);
  }
}
