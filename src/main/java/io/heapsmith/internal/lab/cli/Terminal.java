package io.heapsmith.internal.lab.cli;

import io.heapsmith.internal.lab.measure.Progress;
import io.heapsmith.internal.lab.report.Text;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import picocli.CommandLine.Model.CommandSpec;

/** Results on standard output; warnings, and on a terminal a progress bar, on standard error. */
final class Terminal implements Progress, AutoCloseable {
  private static final int BAR = 24;
  private static final int LABEL = 44;

  private final PrintWriter out;
  private final PrintWriter err;
  private final boolean interactive = isTerminal();
  private long steps = 1;
  private long taken;
  private boolean showing;

  Terminal(CommandSpec command) {
    out = command.commandLine().getOut();
    err = command.commandLine().getErr();
  }

  // Java's Console asks about standard input and output, but the bar goes to standard error.
  private static boolean isTerminal() {
    try {
      return Files.readSymbolicLink(Path.of("/proc/self/fd/2"))
          .toString()
          .matches("/dev/(pts/|tty).*");
    } catch (IOException | UnsupportedOperationException e) {
      return false;
    }
  }

  void expect(long stepsInAll) {
    steps = Math.max(stepsInAll, 1);
    taken = 0;
  }

  @Override
  public void step(String what) {
    if (!interactive) return;
    double done = Math.min(1, (double) taken++ / steps);
    int filled = (int) (BAR * done);
    String label = Text.inert(what.substring(0, Math.min(what.length(), LABEL)));
    err.printf(
            Locale.ROOT,
            "\r[%s%s] %3.0f%% %s\033[K",
            "=".repeat(filled),
            " ".repeat(BAR - filled),
            100 * done,
            label)
        .flush();
    showing = true;
  }

  /** For steps that may take minutes: where there is no bar, each gets a line. */
  void stepOrLine(String what) {
    if (interactive) step(what);
    else warn(what);
  }

  void warn(String warning) {
    close();
    err.println("heapsmith: " + Text.inert(warning));
  }

  /** Passes on a line from another program, such as the compiler. */
  void quote(String line) {
    close();
    err.println(Text.inert(line.replace('\t', ' ')));
  }

  void print(String text) {
    close();
    out.print(text);
    out.flush();
  }

  /** Removes the bar. */
  @Override
  public void close() {
    if (showing) err.append("\r\033[K").flush();
    showing = false;
  }
}
