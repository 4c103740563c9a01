package io.heapsmith.internal.lab.plugin;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** One run of the compiler or another of its tools, with all that it printed. */
record Tool(Outcome outcome, String output) {
  enum Outcome {
    DONE,
    FAILED,
    NOT_INSTALLED
  }

  private static final int LIMIT_SECONDS = 300;

  static Tool run(List<String> command) throws IOException {
    ProcessBuilder builder = new ProcessBuilder(command).redirectErrorStream(true);
    builder.environment().remove("LD_PRELOAD");
    Process process;
    try {
      process = builder.start();
    } catch (IOException e) {
      return new Tool(Outcome.NOT_INSTALLED, command.get(0) + " was not found");
    }
    process.getOutputStream().close();
    CompletableFuture.delayedExecutor(LIMIT_SECONDS, TimeUnit.SECONDS)
        .execute(
            () -> {
              if (process.isAlive()) process.descendants().forEach(ProcessHandle::destroyForcibly);
              process.destroyForcibly();
            });
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    boolean done = process.onExit().join().exitValue() == 0;
    return new Tool(done ? Outcome.DONE : Outcome.FAILED, output);
  }

  boolean succeeded() {
    return outcome == Outcome.DONE;
  }
}
