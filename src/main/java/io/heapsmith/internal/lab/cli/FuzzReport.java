package io.heapsmith.internal.lab.cli;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.lab.fuzz.Examination;
import io.heapsmith.internal.lab.fuzz.Failure;
import io.heapsmith.internal.lab.fuzz.Finding;
import io.heapsmith.internal.lab.fuzz.Reproducer;
import io.heapsmith.internal.lab.fuzz.Search;
import io.heapsmith.internal.lab.report.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/** What {@code fuzz} prints as it goes, and the reproducers that it saves. */
final class FuzzReport {
  private static final int PROGRESS_STEPS = 100;
  private static final int MOST_LINES_SHOWN = 50;

  private final Terminal terminal;
  final FuzzFiles files;
  private long calls;
  private Duration time = Duration.ZERO;
  private int stepsShown;
  private int notes;
  private final Set<String> faults = new LinkedHashSet<>();

  FuzzReport(Terminal terminal, Path folder) {
    this.terminal = terminal;
    this.files = new FuzzFiles(folder);
  }

  Search.Progress progressOf(String name) {
    terminal.expect(PROGRESS_STEPS);
    stepsShown = 0;
    return share -> {
      for (; stepsShown < Math.min(share, 1) * PROGRESS_STEPS; stepsShown++) terminal.step(name);
    };
  }

  void mark(String check, Examination.Mark mark) {
    row(mark, check);
  }

  void searched(String name, long callsMade, Duration taken, boolean failed) {
    calls += callsMade;
    time = time.plus(taken);
    if (!taken.isZero()) row(markOf(failed), name + ": " + Text.count(callsMade) + " calls");
  }

  void replayed(String name, boolean failed) {
    row(markOf(failed), "replay on " + name);
  }

  void note(Finding note) {
    notes++;
    line("note     " + note);
  }

  void found(Algorithm algorithm, Failure failure) {
    explain(failure, List.of());
    reproducer(
        new Reproducer(algorithm, failure.scenario()),
        failure,
        algorithm.toString(),
        "heapsmith fuzz");
  }

  /** Prints the last line, and returns the exit status. */
  int verdict() {
    if (!faults.isEmpty()) {
      line("verdict: FAIL (" + String.join(", ", faults) + ")");
      return Main.FAULTY;
    }
    double seconds = time.toNanos() / 1e9;
    String effort =
        calls == 0
            ? ""
            : " in "
                + Text.count(calls)
                + " calls ("
                + Text.decimal(seconds, 1)
                + " s, "
                + Text.count(Math.round(calls / seconds))
                + " a second)";
    String noted = notes == 0 ? "" : "; " + notes + (notes == 1 ? " note" : " notes");
    line("verdict: PASS, no fault" + effort + noted);
    return Main.DONE;
  }

  void explain(Failure failure, List<String> details) {
    faults.add(failure.finding().kind());
    line("");
    line(failure.explanation());
    details.forEach(detail -> line("  " + detail));
    line("");
  }

  /** Shows and saves it. {@code command} is what --replay is to be added to. */
  void reproducer(Reproducer reproducer, Failure failure, String name, String command) {
    String text = reproducer.text(failure.explanation());
    List<String> lines = text.lines().filter(line -> !line.startsWith("#")).toList();
    lines.stream().limit(MOST_LINES_SHOWN).forEach(line -> line("    " + line));
    if (lines.size() > MOST_LINES_SHOWN)
      line(
          "    # and "
              + (lines.size() - MOST_LINES_SHOWN)
              + " more, which could not be shrunk away");
    line("");
    try {
      line(
          "replay it: "
              + command
              + " --replay "
              + Shell.quote(files.save(name, ".fuzz", text).toString()));
    } catch (IOException e) {
      couldNotSave("reproducer", e);
    }
  }

  void couldNotSave(String what, IOException cause) {
    terminal.warn(
        "could not save the " + what + " (" + cause + "); name another folder with --save-in");
  }

  private static Examination.Mark markOf(boolean failed) {
    return failed ? Examination.Mark.FAILED : Examination.Mark.OK;
  }

  private void row(Examination.Mark mark, String text) {
    String word =
        mark == Examination.Mark.FAILED ? mark.name() : mark.name().toLowerCase(Locale.ROOT);
    line(String.format(Locale.ROOT, "%-9s%s", word, text));
  }

  void line(String text) {
    terminal.print(Text.inert(text) + "\n");
  }
}
