package io.heapsmith.benchmarks;

import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Objects;
import java.util.concurrent.TimeUnit;
import org.openjdk.jmh.annotations.Mode;
import org.openjdk.jmh.profile.GCProfiler;
import org.openjdk.jmh.results.RunResult;
import org.openjdk.jmh.runner.Runner;
import org.openjdk.jmh.runner.RunnerException;
import org.openjdk.jmh.runner.options.ChainedOptionsBuilder;
import org.openjdk.jmh.runner.options.OptionsBuilder;
import org.openjdk.jmh.runner.options.TimeValue;
import org.openjdk.jmh.runner.options.VerboseMode;

/** Runs one benchmark in a JVM of its own, with the same settings for all. */
record Jmh(RunResult result) {
  private static final String[] FLAGS = {
    "-Xms1g",
    "-Xmx1g",
    "-XX:+AlwaysPreTouch",
    "-XX:MaxDirectMemorySize=4g",
    "--enable-native-access=ALL-UNNAMED",
    "--add-opens=java.base/java.nio=ALL-UNNAMED"
  };

  // The quickest that we can make Netty: Unsafe, no leak detection, and the caches of its own
  // threads.
  private static final String[] NETTY_TUNING = {
    "-Dio.netty.noUnsafe=false",
    "-Dio.netty.leakDetection.level=disabled",
    "-Dio.netty.allocator.useCacheForAllThreads=true",
    "-Dio.netty.allocator.useCachedMagazinesForNonEventLoopThreads=true",
    "-Djmh.executor=CUSTOM",
    "-Djmh.executor.class=" + NettyThreads.class.getName()
  };

  static Jmh run(String benchmark, String parameter, String value) throws RunnerException {
    System.err.println("measuring " + benchmark + " " + value.toLowerCase(Locale.ROOT));
    ChainedOptionsBuilder options =
        new OptionsBuilder()
            .include("\\." + benchmark + "$")
            .mode(benchmark.equals("latency") ? Mode.SampleTime : Mode.AverageTime)
            .timeUnit(TimeUnit.NANOSECONDS)
            .forks(1)
            .warmupIterations(3)
            .warmupTime(TimeValue.milliseconds(400))
            .measurementIterations(5)
            .measurementTime(TimeValue.milliseconds(250))
            .jvmArgsAppend(flagsFor(value))
            .addProfiler(GCProfiler.class)
            .shouldFailOnError(true)
            .verbosity(VerboseMode.SILENT);
    if (!parameter.isEmpty()) options.param(parameter, value);
    return new Jmh(new Runner(options.build()).runSingle());
  }

  private static String[] flagsFor(String subject) {
    List<String> flags = new ArrayList<>(List.of(FLAGS));
    if (subject.endsWith("TUNED")) flags.addAll(List.of(NETTY_TUNING));
    if (Runtime.version().feature() >= 23) flags.add("--sun-misc-unsafe-memory-access=allow");
    return flags.toArray(String[]::new);
  }

  /** For work that makes little garbage, where any more time is noise. */
  double quickest() {
    return result.getPrimaryResult().getStatistics().getMin();
  }

  /** The median iteration's, which one disturbed iteration does not move. */
  double nanoseconds() {
    return result.getPrimaryResult().getStatistics().getPercentile(50);
  }

  double percentile(double rank) {
    return result.getPrimaryResult().getStatistics().getPercentile(rank);
  }

  /** Bytes of Java heap for each operation. */
  double garbage() {
    return Objects.requireNonNull(result.getSecondaryResults().get("gc.alloc.rate.norm"))
        .getScore();
  }
}
