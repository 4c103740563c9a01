package io.heapsmith.internal.lab.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heapsmith.internal.lab.command.Outcome.Ending;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.io.InterruptedIOException;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** A command that runs under native/launch/stopwatch.c. Closing it leaves none of its processes. */
final class Running implements AutoCloseable {
  private static final int SIGKILL = 9;
  private static final int SIGTERM = 15;
  private static final Map<Integer, String> SIGNALS =
      Map.of(
          4, "SIGILL", 6, "SIGABRT", 7, "SIGBUS", 8, "SIGFPE", 9, "SIGKILL", 11, "SIGSEGV", 15,
          "SIGTERM");

  /**
   * What the helper measured.
   *
   * @param wasForced whether it was asked to end, and had to be killed
   */
  record End(
      Ending ending, String problem, boolean wasForced, double wall, double processor, long peak) {}

  private final Process helper;
  private final Output output;
  private final ProcessTree tree;
  private final long start;

  Running(ProcessBuilder helper, Output output) throws IOException {
    this.helper = Helpers.start(helper.redirectError(output.file()));
    this.output = output;
    this.tree = new ProcessTree(this.helper.pid());
    this.start = System.nanoTime();
  }

  Output output() {
    return output;
  }

  double seconds() {
    return (double) (System.nanoTime() - start) / 1e9;
  }

  /** Orphans pass to the helper, so even a daemon is among them. */
  List<Long> processes() {
    return tree.members();
  }

  boolean isAlive() {
    return helper.isAlive();
  }

  /** Returns early if the command ends. */
  void await(double seconds) throws InterruptedIOException {
    try {
      helper.waitFor((long) (seconds * 1e9), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new InterruptedIOException("interrupted while a command ran");
    }
    Helpers.haltIfJvmIsEnding();
  }

  /** Stops the command politely if it still runs. Call it once. */
  End end() throws IOException {
    close();
    String[] reply =
        new String(helper.getInputStream().readAllBytes(), UTF_8).strip().split(" ", -1);
    if (helper.exitValue() != 0) {
      List<String> lines = output.lastLines();
      throw new BadInputException(
          lines.isEmpty()
              ? "the timing of a run ended with status " + helper.exitValue()
              : lines.get(lines.size() - 1).replaceFirst("^heapsmith: ", ""));
    }
    int code = Integer.parseInt(reply[1]);
    Ending ending =
        switch (reply[0]) {
          case "stopped" -> Ending.STOPPED;
          case "crashed" -> Ending.CRASHED;
          case "dismissed" ->
              code == 0 || code == SIGTERM || code == SIGKILL ? Ending.OK : Ending.CRASHED;
          default -> code == 0 ? Ending.OK : Ending.FAILED;
        };
    return new End(
        ending,
        describe(ending, code),
        ending == Ending.OK && code == SIGKILL,
        (double) Long.parseLong(reply[2]) / 1e9,
        (double) Long.parseLong(reply[3]) / 1e9,
        Long.parseLong(reply[4]));
  }

  private static String describe(Ending ending, int code) {
    return switch (ending) {
      case OK -> "";
      case STOPPED -> "outlasted --time-limit";
      case FAILED -> "exited with status " + code;
      case CRASHED -> "crashed with " + SIGNALS.getOrDefault(code, "signal " + code);
    };
  }

  @Override
  public void close() {
    // Process.destroy would also close the stream that the reply comes on.
    if (helper.isAlive()) helper.toHandle().destroy();
    helper.onExit().join();
    Helpers.haltIfJvmIsEnding();
  }
}
