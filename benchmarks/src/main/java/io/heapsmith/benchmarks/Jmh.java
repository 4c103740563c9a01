package io.heapsmith.benchmarks;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** One benchmark with its settings. Each {@link #fork} runs it in a new JVM. */
final class Jmh {
  /** How many JVMs each cell gets. */
  static final int FORKS =
      Integer.parseInt(Objects.requireNonNullElse(System.getenv("FORKS"), "5"));

  private final String benchmark;
  private final Map<String, String> parameters;
  private final int threads;
  private final List<String> flags = Jvm.flags();
  private final List<Double> times = new ArrayList<>();
  private long live;
  private long resident;
  private int weighings;

  Jmh(String benchmark, Map<String, String> parameters, int threads) {
    this.benchmark = benchmark;
    this.parameters = parameters;
    this.threads = threads;
    flags.addAll(Jvm.NETTY_TUNING);
  }

  static Jmh of(String benchmark) {
    return new Jmh(benchmark, Map.of(), 1);
  }

  /** Runs it on the kind of thread that event loops have, which Netty's caches are made for. */
  Jmh onNettyThreads() {
    flags.addAll(
        List.of("-Djmh.executor=CUSTOM", "-Djmh.executor.class=" + NettyThreads.class.getName()));
    return this;
  }

  /** Gives the cells their forks by turns, so that a slow spell of the machine hits them alike. */
  static void interleave(List<Jmh> cells) throws IOException, RunnerException {
    for (int round = 0; round < FORKS; round++) {
      for (Jmh cell : cells) cell.fork();
    }
  }

  Jmh fork() throws IOException, RunnerException {
    Path file = Files.createTempFile("footprint", ".txt");
    try {
      List<String> all = new ArrayList<>(flags);
      all.add("-D" + Footprint.FILE_PROPERTY + "=" + file);
      ChainedOptionsBuilder options =
          new OptionsBuilder()
              .include("\\." + benchmark + "$")
              .mode(Mode.AverageTime)
              .timeUnit(TimeUnit.NANOSECONDS)
              .threads(threads)
              .forks(1)
              // The interval of sampling takes two seconds to settle. With more threads than cores,
              // the compiler gets little of the time.
              .warmupIterations(threads > Runtime.getRuntime().availableProcessors() ? 24 : 10)
              .warmupTime(TimeValue.milliseconds(300))
              .measurementIterations(5)
              .measurementTime(TimeValue.milliseconds(200))
              .jvmArgsAppend(all.toArray(String[]::new))
              .shouldFailOnError(true)
              .verbosity(VerboseMode.SILENT);
      parameters.forEach(options::param);
      RunResult result = new Runner(options.build()).runSingle();
      times.add(result.getPrimaryResult().getStatistics().getPercentile(50));
      List<String> lines = Files.readAllLines(file);
      lines.subList(lines.size() / 2, lines.size()).forEach(this::weigh);
      System.err.printf(
          "%s %s: %.1f ns%n", benchmark, parameters.values(), times.get(times.size() - 1));
      return this;
    } finally {
      Files.delete(file);
    }
  }

  private void weigh(String line) {
    live += Long.parseLong(line.substring(0, line.indexOf(' ')));
    resident += Long.parseLong(line.substring(line.indexOf(' ') + 1));
    weighings++;
  }

  /** The median iteration of the quickest fork, since a busy host only ever adds time. */
  double nanoseconds() {
    return times.stream().mapToDouble(Double::doubleValue).min().orElse(Double.NaN);
  }

  double liveMebibytes() {
    return (double) live / weighings / (1 << 20);
  }

  double residentMebibytes() {
    return (double) resident / weighings / (1 << 20);
  }

  /** Live bytes over resident bytes. */
  double utilisation() {
    return (double) live / resident;
  }
}
