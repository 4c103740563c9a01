package io.heapsmith.internal.lab.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heapsmith.internal.lab.command.Outcome.Ending;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.File;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Files;
import java.time.Duration;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Measures single runs of a command, through native/launch/stopwatch.c. */
final class Stopwatch {
  private static final File OWN_INPUT = new File("/proc/self/fd/0");
  private static final int LAST_WORDS_BYTES = 300;
  private static final Map<Integer, String> SIGNALS =
      Map.of(
          4, "SIGILL", 6, "SIGABRT", 7, "SIGBUS", 8, "SIGFPE", 9, "SIGKILL", 11, "SIGSEGV", 15,
          "SIGTERM");

  private final Launch launch;
  private final Command command;
  private final @Nullable Duration limit;
  private final File errors;

  Stopwatch(Launch launch, Command command, @Nullable Duration limit) {
    this.launch = launch;
    this.command = command;
    this.limit = limit;
    this.errors = launch.helper().resolveSibling("errors").toFile();
  }

  /** Only a file can be read again by every run; in place of anything else they get nothing. */
  static boolean dropsInput() throws IOException {
    return Files.readSymbolicLink(OWN_INPUT.toPath()).toString().startsWith("pipe:")
        && new FileInputStream(FileDescriptor.in).available() > 0;
  }

  /** With no library, on the system's malloc. */
  Outcome time(@Nullable String library) throws IOException {
    Process helper =
        new ProcessBuilder(launch.time(library, limit, command))
            .redirectInput(OWN_INPUT.isFile() ? OWN_INPUT : new File("/dev/null"))
            .redirectError(errors)
            .start();
    String[] reply =
        new String(helper.getInputStream().readAllBytes(), UTF_8).strip().split(" ", -1);
    int status = helper.onExit().join().exitValue();
    if (status != 0)
      throw new BadInputException(
          lastWords().isEmpty()
              ? "the timing of " + command.name() + " ended with status " + status
              : lastWords().replaceFirst("^heapsmith: ", ""));
    int code = Integer.parseInt(reply[1]);
    Ending ending =
        switch (reply[0]) {
          case "stopped" -> Ending.STOPPED;
          case "crashed" -> Ending.CRASHED;
          default -> code == 0 ? Ending.OK : Ending.FAILED;
        };
    return new Outcome(
        ending,
        describe(ending, code),
        Long.parseLong(reply[2]) / 1e9,
        Long.parseLong(reply[3]) / 1e9,
        Long.parseLong(reply[4]));
  }

  private String describe(Ending ending, int code) throws IOException {
    if (ending == Ending.OK) return "";
    if (ending == Ending.STOPPED) return "outlasted --time-limit";
    String cause =
        ending == Ending.FAILED
            ? "exited with status " + code
            : "crashed with " + SIGNALS.getOrDefault(code, "signal " + code);
    String words = lastWords();
    return words.isEmpty() ? cause : cause + ", after printing \"" + words + "\"";
  }

  /** The last line of the run's standard error. */
  private String lastWords() throws IOException {
    try (RandomAccessFile file = new RandomAccessFile(errors, "r")) {
      long length = file.length();
      byte[] tail = new byte[(int) Math.min(length, LAST_WORDS_BYTES)];
      file.seek(length - tail.length);
      file.readFully(tail);
      String text = new String(tail, UTF_8).strip();
      return text.substring(text.lastIndexOf('\n') + 1);
    }
  }
}
