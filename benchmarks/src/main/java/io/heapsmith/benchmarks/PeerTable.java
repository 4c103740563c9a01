package io.heapsmith.benchmarks;

import io.heapsmith.internal.lab.report.Text;
import io.heapsmith.internal.lab.report.TextTable;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.openjdk.jmh.runner.RunnerException;

/** Each subject on each workload, and how {@code Allocator} stands against its targets. */
final class PeerTable {
  static final List<String> WORKLOADS =
      List.of("small", "twoThreads", "mixed", "trace", "handOver", "latency");
  private static final Set<String> ON_TWO_THREADS = Set.of("twoThreads", "handOver");

  private final Map<String, Map<Subject, Jmh>> results = new LinkedHashMap<>();
  private final List<Subject> subjects;

  PeerTable(List<String> workloads, List<Subject> subjects) throws RunnerException {
    this.subjects = subjects;
    for (String workload : workloads) {
      Map<Subject, Jmh> column = new EnumMap<>(Subject.class);
      for (Subject subject : subjects) {
        if (subject.isThreadSafe() || !ON_TWO_THREADS.contains(workload))
          column.put(subject, Jmh.run(workload, "subject", subject.name()));
      }
      results.put(workload, column);
    }
  }

  private record Column(
      String heading, String workload, ToDoubleFunction<Jmh> figure, int decimals) {}

  @Override
  public String toString() {
    List<Column> columns = new ArrayList<>();
    for (String workload : results.keySet()) {
      if (workload.equals("latency")) {
        for (String rank : List.of("50", "99", "99.9", "99.99"))
          columns.add(
              new Column("p" + rank, workload, run -> run.percentile(Double.parseDouble(rank)), 0));
      } else {
        columns.add(new Column(workload, workload, Jmh::nanoseconds, 1));
      }
    }
    if (results.containsKey("small"))
      columns.add(new Column("garbage, B", "small", Jmh::garbage, 0));

    TextTable table =
        new TextTable()
            .add(
                Stream.concat(Stream.of("subject"), columns.stream().map(Column::heading))
                    .toList());
    for (Subject subject : subjects)
      table.add(
          Stream.concat(
                  Stream.of(subject.toString()),
                  columns.stream()
                      .map(
                          column ->
                              Text.decimal(
                                  figure(column.workload, subject, column.figure),
                                  column.decimals)))
              .toList());
    return "One allocation and one free, in ns\n\n"
        + table
        + "\n"
        + targets("small")
        + targets("twoThreads");
  }

  private double figure(String workload, Subject subject, ToDoubleFunction<Jmh> figure) {
    Jmh run = results.getOrDefault(workload, Map.of()).get(subject);
    return run == null ? Double.NaN : figure.applyAsDouble(run);
  }

  private String targets(String workload) {
    return target(
            workload,
            "Netty as it comes",
            Set.of(Subject.NETTY_POOLED, Subject.NETTY_ADAPTIVE)::contains,
            1 / 3.0)
        + target(workload, "Netty tuned", subject -> subject.name().endsWith("TUNED"), 1 / 3.0)
        + target(workload, "the fastest peer", Subject::isPeer, 1);
  }

  private String target(String workload, String name, Predicate<Subject> rivals, double most) {
    double fastest =
        subjects.stream()
            .filter(rivals)
            .mapToDouble(rival -> figure(workload, rival, Jmh::nanoseconds))
            .min()
            .orElse(Double.NaN);
    return Benchmarks.target(
        workload + ": allocator / " + name,
        figure(workload, Subject.ALLOCATOR, Jmh::nanoseconds) / fastest,
        most);
  }
}
