package io.heapsmith.benchmarks;

import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/** The settings of every measured JVM. */
final class Jvm {
  /**
   * The quickest that we can make Netty: Unsafe, no leak detection, and a cache for every thread.
   */
  static final List<String> NETTY_TUNING =
      List.of(
          "-Dio.netty.noUnsafe=false",
          "-Dio.netty.leakDetection.level=disabled",
          "-Dio.netty.allocator.useCacheForAllThreads=true",
          "-Dio.netty.allocator.useCachedMagazinesForNonEventLoopThreads=true");

  private Jvm() {}

  static List<String> flags() {
    List<String> flags =
        new ArrayList<>(
            List.of(
                "-Xms1g",
                "-Xmx1g",
                "-XX:+UseG1GC",
                "-XX:+AlwaysPreTouch",
                "-XX:MaxDirectMemorySize=12g",
                "--enable-native-access=ALL-UNNAMED",
                "--add-opens=java.base/java.nio=ALL-UNNAMED"));
    if (Runtime.version().feature() >= 23) flags.add("--sun-misc-unsafe-memory-access=allow");
    return flags;
  }

  static Process start(List<String> moreFlags, Class<?> main, String... arguments)
      throws IOException {
    List<String> command = new ArrayList<>();
    command.add(Path.of(System.getProperty("java.home"), "bin", "java").toString());
    command.addAll(flags());
    command.addAll(moreFlags);
    command.addAll(List.of("-cp", System.getProperty("java.class.path"), main.getName()));
    command.addAll(List.of(arguments));
    return new ProcessBuilder(command).redirectError(ProcessBuilder.Redirect.INHERIT).start();
  }
}
