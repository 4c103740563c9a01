package io.heapsmith;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.TimeUnit;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A process that has run to its end, with its output and errors in one text. */
public record Child(int exit, String output) {
  public static final String JAVA =
      Path.of(System.getProperty("java.home"), "bin", "java").toString();
  public static final Path JNA_JAR = homeOf(com.sun.jna.Native.class);

  /** The library's jar, in an integration test. */
  public static final Path JAR = homeOf(Heap.class);

  public static Child run(Object... command) {
    return runIn(Path.of("."), command);
  }

  /** A list among the words stands for its elements. */
  public static Child runIn(Path folder, Object... command) {
    List<String> words =
        Stream.of(command)
            .flatMap(word -> word instanceof List<?> list ? list.stream() : Stream.of(word))
            .map(String::valueOf)
            .toList();
    ProcessBuilder builder =
        new ProcessBuilder(words).directory(folder.toFile()).redirectErrorStream(true);
    builder.environment().put("JAVA_HOME", System.getProperty("java.home"));
    try {
      Process process = builder.start();
      process.getOutputStream().close();
      // A process that hangs fails its test, and does not stop the build.
      var unused =
          process
              .onExit()
              .orTimeout(4, TimeUnit.MINUTES)
              .whenComplete(
                  (ended, late) -> {
                    if (late != null) process.destroyForcibly();
                  });
      String output = new String(process.getInputStream().readAllBytes(), UTF_8);
      return new Child(process.waitFor(), output);
    } catch (IOException | InterruptedException e) {
      throw new AssertionError("cannot run " + words, e);
    }
  }

  /** The command that starts a JVM on a class path. */
  public static List<String> java(Path... classPath) {
    return List.of(
        JAVA,
        "--enable-native-access=ALL-UNNAMED",
        "-cp",
        Stream.of(classPath).map(String::valueOf).collect(Collectors.joining(File.pathSeparator)));
  }

  public static Path homeOf(Class<?> type) {
    return Path.of(
        java.net.URI.create(type.getProtectionDomain().getCodeSource().getLocation().toString()));
  }

  /** The output of a process that must have succeeded. */
  public String succeeded() {
    assertThat(exit).as(output).isZero();
    return output;
  }
}
