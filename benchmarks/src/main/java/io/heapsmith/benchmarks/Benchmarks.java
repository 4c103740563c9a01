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
import java.util.Locale;
import java.util.Map;
import java.util.function.ToDoubleFunction;
import java.util.stream.Stream;
import org.openjdk.jmh.runner.RunnerException;

/** Runs the parts and subjects that are named, or else all, and prints their tables. */
public final class Benchmarks {
  private Benchmarks() {}

  public static void main(String[] arguments) throws Exception {
    List<String> parts =
        Stream.concat(PeerTable.WORKLOADS.stream(), Stream.of("access", "crossing")).toList();
    List<Subject> subjects = Stream.of(Subject.values()).filter(Subject::isAvailable).toList();
    List<String> known =
        Stream.concat(parts.stream(), subjects.stream()).map(Object::toString).toList();
    if (!known.containsAll(List.of(arguments))) {
      System.err.println(
          "usage: benchmarks/run [NAME ...], where on this Java a name is one of "
              + String.join(", ", known));
      System.exit(2);
    }
    List<String> chosen = named(parts, arguments);
    List<String> workloads = chosen.stream().filter(PeerTable.WORKLOADS::contains).toList();
    if (!workloads.isEmpty())
      System.out.println(new PeerTable(workloads, named(subjects, arguments)));
    if (chosen.contains("access")) System.out.println(access());
    if (chosen.contains("crossing")) System.out.println(crossing());
  }

  private static <T> List<T> named(List<T> all, String[] arguments) {
    List<T> named =
        all.stream().filter(one -> List.of(arguments).contains(one.toString())).toList();
    return named.isEmpty() ? all : named;
  }

  private static String access() throws RunnerException {
    TextTable table = new TextTable().add("access", "Block", "ByteBuffer");
    double worst = 0;
    for (String access : List.of("read", "write", "randomRead", "randomWrite")) {
      double block = Jmh.run(access + "Block", "", "").quickest();
      double buffer = Jmh.run(access + "Buffer", "", "").quickest();
      table.add(access, Text.decimal(block, 3), Text.decimal(buffer, 3));
      worst = Math.max(worst, block / buffer);
    }
    return "One long, in ns\n\n"
        + table
        + "\n"
        + target("Block / ByteBuffer, at worst", worst, 1.3);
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
              : Jmh.run("crossing", "way", subject.getKey()).quickest();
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

  /** Nothing, if one side of the ratio was not measured. */
  static String target(String what, double ratio, double most) {
    return Double.isNaN(ratio)
        ? ""
        : String.format(
            Locale.ROOT,
            "%s: %.2f (target %.2f: %s)%n",
            what,
            ratio,
            most,
            ratio <= most ? "met" : "missed");
  }
}
