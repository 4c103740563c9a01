package io.heapsmith.benchmarks;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.lab.measure.Batching;
import io.heapsmith.internal.lab.measure.Lab;
import io.heapsmith.internal.lab.measure.Overhead;
import io.heapsmith.internal.lab.measure.Worker;
import io.heapsmith.internal.lab.report.Text;
import io.heapsmith.internal.lab.report.TextTable;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.openjdk.jmh.runner.RunnerException;

/** Runs the parts and subjects that are named, or else all, and prints their tables. */
public final class Benchmarks {
  private static final String[] PARTS = {
    "access", "budgets", "cache", "netty", "http", "arrow", "arena", "crossing"
  };
  private static final List<Subject> USUAL =
      List.of(
          Subject.BLOCK,
          Subject.HANDLES,
          Subject.JEMALLOC,
          Subject.NETTY_POOLED,
          Subject.NETTY_ADAPTIVE);

  private Benchmarks() {}

  public static void main(String[] arguments) throws Exception {
    List<String> names = List.of(arguments);
    List<String> known =
        Stream.of(Workload.values(), Subject.values(), PARTS)
            .flatMap(Stream::of)
            .map(Object::toString)
            .toList();
    if (!known.containsAll(names)) {
      System.err.println(
          "usage: benchmarks/run [NAME ...], where a name is one of " + String.join(", ", known));
      System.exit(2);
    }
    List<Subject> subjects = named(Subject.values(), names);
    boolean all = subjects.size() == names.size();
    List<Workload> workloads = all ? List.of(Workload.values()) : named(Workload.values(), names);
    if (!workloads.isEmpty())
      System.out.println(peers(workloads, subjects.isEmpty() ? USUAL : subjects));
    for (String part : all && subjects.isEmpty() ? List.of(PARTS) : named(PARTS, names)) {
      System.out.println(
          switch (part) {
            case "access" -> access();
            case "budgets" -> budgets();
            case "cache" -> CacheLoad.table();
            case "netty" -> netty();
            case "http" -> HttpLoad.table();
            case "arrow" -> arrow();
            case "arena" -> arena();
            default -> crossing();
          });
    }
  }

  private static <T> List<T> named(T[] all, List<String> names) {
    return Stream.of(all).filter(one -> names.contains(one.toString())).toList();
  }

  private static PeerTable peers(List<Workload> workloads, List<Subject> subjects)
      throws IOException, RunnerException {
    PeerTable table = new PeerTable(subjects);
    for (Workload workload : workloads) table.measure(workload, /* onNettyThreads= */ true);
    return table;
  }

  private static PeerTable netty() throws IOException, RunnerException {
    List<Workload> workloads = List.of(Workload.SMALL, Workload.MIXED);
    PeerTable table =
        peers(workloads, List.of(Subject.BYTE_BUF, Subject.NETTY_POOLED, Subject.NETTY_ADAPTIVE));
    for (Workload workload : workloads) table.measure(workload, /* onNettyThreads= */ false);
    return table;
  }

  private static String arrow() throws IOException, RunnerException {
    List<String> managers = List.of("heapsmith", "netty", "unsafe");
    TextTable table = new TextTable().add("rows", "manager", "µs", "resident MiB");
    for (String rows : List.of("100", "10000", "500000")) {
      List<Jmh> cells =
          managers.stream()
              .map(name -> new Jmh("recordBatch", Map.of("manager", name, "rows", rows), 1))
              .toList();
      Jmh.interleave(cells);
      for (int i = 0; i < cells.size(); i++)
        table.add(
            rows,
            managers.get(i),
            Text.decimal(cells.get(i).nanoseconds() / 1000, 2),
            Text.decimal(cells.get(i).residentMebibytes(), 0));
    }
    return "Building and freeing one record batch\n\n" + table;
  }

  private static String arena() throws IOException, RunnerException {
    if (Runtime.version().feature() < 22) return "arena: left out, as it needs Java 22\n";
    StringBuilder text = new StringBuilder();
    for (String segments : List.of("1", "10")) {
      Jmh ours = new Jmh("ourArena", Map.of("segments", segments), 1);
      Jmh jdks = new Jmh("jdkArena", Map.of("segments", segments), 1);
      Jmh.interleave(List.of(ours, jdks));
      String what = "an arena of " + segments + ": ours / the JDK's";
      text.append(target(what, ours.nanoseconds() / jdks.nanoseconds(), 1));
    }
    return text.toString();
  }

  private static String budgets() throws IOException, RunnerException {
    Jmh empty = Jmh.of("emptyChild");
    Jmh used = Jmh.of("usedChild");
    Jmh small = new Jmh("refusal", Map.of("mebibytes", "16"), 1);
    Jmh large = new Jmh("refusal", Map.of("mebibytes", "1600"), 1);
    Jmh.interleave(List.of(empty, used, small, large));
    return target("µs to make and close a child", empty.nanoseconds() / 1000, 5)
        + target("the same, with a block allocated and closed", used.nanoseconds() / 1000, 5)
        + target(
            "µs for a close, a refusal and a success, with 16 MiB full",
            small.nanoseconds() / 1000,
            Double.NaN)
        + target("the same with 1,600 MiB", large.nanoseconds() / 1000, Double.NaN);
  }

  private static String access() throws IOException, RunnerException {
    StringBuilder text = new StringBuilder();
    for (String access : List.of("read", "write", "randomRead", "randomWrite")) {
      Jmh block = Jmh.of(access + "Block");
      Jmh buffer = Jmh.of(access + "Buffer");
      Jmh.interleave(List.of(block, buffer));
      text.append(
          target(
              access + " of a long: Block / ByteBuffer",
              block.nanoseconds() / buffer.nanoseconds(),
              1.1));
    }
    return text.toString();
  }

  private static String crossing() throws IOException, Worker.FaultException, RunnerException {
    Map<String, Double> overhead = new LinkedHashMap<>();
    try (Lab lab = new Lab()) {
      for (Overhead.Result result :
          new Overhead(lab, step -> {}, Algorithm.HYBRID, Batching.grouped(Batching.churn())).run())
        overhead.put(result.subject().name(), result.timing().nanoseconds());
    }
    TextTable table = new TextTable().add("subject", "overhead", "JMH");
    double widestGap = 0;
    for (Map.Entry<String, Double> subject : overhead.entrySet()) {
      double jmh =
          subject.getKey().equals("c")
              ? Double.NaN
              : new Jmh("crossing", Map.of("way", subject.getKey()), 1).fork().nanoseconds();
      table.add(subject.getKey(), Text.decimal(subject.getValue(), 1), Text.decimal(jmh, 1));
      if (!Double.isNaN(jmh))
        widestGap = Math.max(widestGap, Math.abs(subject.getValue() / jmh - 1));
    }
    ToDoubleFunction<String> timesC =
        subject ->
            overhead.getOrDefault(subject, Double.NaN) / overhead.getOrDefault("c", Double.NaN);
    return "One call, in ns\n\n"
        + table
        + "\n"
        + target("jna-batch / c", timesC.applyAsDouble("jna-batch"), 1.5)
        + target("java / c", timesC.applyAsDouble("java"), 2)
        + target("the widest gap between overhead and JMH", widestGap, 0.25);
  }

  /** Nothing, if one side of the ratio was not measured; no verdict, if there is no target. */
  static String target(String what, double figure, double most) {
    if (Double.isNaN(figure)) return "";
    String verdict =
        " (target " + Text.decimal(most, 2) + ": " + (figure <= most ? "met)" : "missed)");
    return what + ": " + Text.decimal(figure, 2) + (Double.isNaN(most) ? "" : verdict) + "\n";
  }
}
