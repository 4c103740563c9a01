package io.heapsmith.internal.lab.inspect;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.concurrent.TimeUnit.SECONDS;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.FutureTask;
import java.util.concurrent.TimeoutException;

/**
 * Asks a JVM through the JDK's own client of the Attach API. As a process it can be given a time
 * limit, and this program needs no module that a JRE lacks.
 */
final class Jcmd {
  private static final int SIGQUIT = 3;
  private static final int PATIENCE_SECONDS = 20;

  private Jcmd() {}

  /** The target is known to be a HotSpot JVM. */
  static String ask(Target target, String command) throws Unavailable, InterruptedException {
    Path jcmd = Path.of(System.getProperty("java.home"), "bin", "jcmd");
    if (!Files.isExecutable(jcmd))
      throw new Unavailable("this Java has no jcmd (jdk.attach); run inspect on a full JDK");
    requireHarmless(target);
    ProcessBuilder builder =
        new ProcessBuilder(jcmd.toString(), String.valueOf(target.pid()), command)
            .redirectErrorStream(true);
    // In a container these hold the service's own flags, such as a port or a large heap.
    builder.environment().keySet().removeAll(List.of("JAVA_TOOL_OPTIONS", "_JAVA_OPTIONS"));
    try {
      Process process = builder.start();
      try {
        return answerOf(process);
      } finally {
        process.destroyForcibly();
      }
    } catch (IOException | ExecutionException e) {
      throw new Unavailable("jcmd could not be run: " + e.getMessage(), e);
    } catch (TimeoutException e) {
      throw new Unavailable("it did not answer within " + PATIENCE_SECONDS + " s", e);
    }
  }

  // jcmd knocks with SIGQUIT. That ends a JVM that does not catch it, and makes one that refuses
  // to attach print its threads.
  private static void requireHarmless(Target target) throws Unavailable {
    String flags = target.flags();
    if (flags.lastIndexOf("-XX:+DisableAttachMechanism")
        > flags.lastIndexOf("-XX:-DisableAttachMechanism"))
      throw new Unavailable("it was started with -XX:+DisableAttachMechanism");
    if (target.threadNames().contains("Attach Listener") && target.hasAttachSocket())
      target.requireRunning();
    else target.requireListeningFor(SIGQUIT);
  }

  private static String answerOf(Process process)
      throws Unavailable, InterruptedException, ExecutionException, TimeoutException {
    FutureTask<byte[]> output = new FutureTask<>(process.getInputStream()::readAllBytes);
    new Thread(output, "jcmd's output").start();
    String answer = new String(output.get(PATIENCE_SECONDS, SECONDS), ISO_8859_1);
    if (process.waitFor() == 0) return answer;
    String cause =
        answer.lines().filter(line -> line.contains("Exception")).findFirst().orElse(answer);
    throw new Unavailable("it refused to attach: " + cause.replaceFirst("^\\S+Exception: ", ""));
  }
}
