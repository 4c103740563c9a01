package io.heapsmith.benchmarks;

import io.heapsmith.internal.lab.report.Text;
import io.heapsmith.internal.lab.report.TextTable;
import java.io.IOException;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.openjdk.jmh.runner.RunnerException;

/** Each subject on each workload, and how Heapsmith stands against its targets. */
final class PeerTable {
  // Under this, the JVM's own growth would swamp the figure.
  private static final int LEAST_MEBIBYTES = 64;

  private final List<Subject> subjects;
  private final TextTable table = new TextTable();
  private final StringBuilder targets = new StringBuilder();

  PeerTable(List<Subject> subjects) {
    this.subjects = subjects;
    table.add(
        Stream.concat(Stream.of("workload"), subjects.stream().map(Subject::toString)).toList());
  }

  void measure(Workload workload, boolean onNettyThreads) throws IOException, RunnerException {
    Map<Subject, Jmh> cells = new EnumMap<>(Subject.class);
    for (Subject subject : subjects) {
      Jmh cell =
          new Jmh(
              workload.benchmark,
              Map.of("subject", subject.name(), "workload", workload.name()),
              workload.threads);
      cells.put(subject, onNettyThreads ? cell.onNettyThreads() : cell);
    }
    for (int round = 0; round < Jmh.FORKS; round++) {
      for (Map.Entry<Subject, Jmh> cell : cells.entrySet()) {
        // Noise does not explain a peer that has been three times too slow.
        boolean outrun =
            cell.getKey().isPeer() && cell.getValue().nanoseconds() > 3 * fastestPeer(cells);
        if (!outrun) cell.getValue().fork();
      }
    }
    String name = workload + (onNettyThreads ? "" : ", plain threads");
    List<String> row = new ArrayList<>(List.of(name));
    cells.values().forEach(cell -> row.add(describe(cell)));
    table.add(row);
    System.err.println(row);
    judge(name, workload, cells);
  }

  private static String describe(Jmh cell) {
    String time = Text.decimal(cell.nanoseconds(), cell.nanoseconds() < 1000 ? 1 : 0);
    return cell.liveMebibytes() >= LEAST_MEBIBYTES
        ? time + " (" + Text.decimal(100 * cell.utilisation(), 0) + " %)"
        : time;
  }

  private static double fastestPeer(Map<Subject, Jmh> cells) {
    return cells.entrySet().stream()
        .filter(cell -> cell.getKey().isPeer())
        .mapToDouble(cell -> cell.getValue().nanoseconds())
        .filter(time -> !Double.isNaN(time))
        .min()
        .orElse(Double.NaN);
  }

  private void judge(String name, Workload workload, Map<Subject, Jmh> cells) {
    Jmh jemalloc = cells.get(Subject.JEMALLOC);
    Jmh block = cells.get(Subject.BLOCK);
    Jmh handles = cells.get(Subject.HANDLES);
    Jmh byteBuf = cells.get(Subject.BYTE_BUF);
    Jmh unsampled = cells.get(Subject.HANDLES_UNSAMPLED);
    if (handles != null && unsampled != null)
      target(name + ": sampled / not", handles.nanoseconds() / unsampled.nanoseconds(), 1.02);
    if (byteBuf != null && jemalloc == null)
      target(name + ": byte-buf / faster Netty", byteBuf.nanoseconds() / fastestPeer(cells), 1);
    if (jemalloc == null) return;
    if (handles != null)
      target(
          name + ": handles / jemalloc",
          handles.nanoseconds() / jemalloc.nanoseconds(),
          workload.handlesTarget);
    if (block != null)
      target(
          name + ": block / jemalloc",
          block.nanoseconds() / jemalloc.nanoseconds(),
          workload.blockTarget);
    if (block != null && block.liveMebibytes() >= LEAST_MEBIBYTES)
      target(
          name + ": jemalloc's utilisation / block's",
          jemalloc.utilisation() / block.utilisation(),
          1 / 0.9);
  }

  private void target(String what, double ratio, double most) {
    targets.append(Benchmarks.target(what, ratio, most));
  }

  @Override
  public String toString() {
    return "One step, in ns (and live bytes over resident bytes)\n\n" + table + "\n" + targets;
  }
}
