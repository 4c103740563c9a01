package io.heapsmith.internal.lab.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.lab.fuzz.Examination;
import io.heapsmith.internal.lab.fuzz.Failure;
import io.heapsmith.internal.lab.fuzz.Finding;
import io.heapsmith.internal.lab.fuzz.Reproducer;
import io.heapsmith.internal.lab.fuzz.Search;
import io.heapsmith.internal.lab.report.Text;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;

/** What {@code fuzz} prints as it goes, and the reproducers that it saves. */
final class FuzzReport {
  private static final int PROGRESS_STEPS = 100;
  private static final int MOST_LINES_SHOWN = 50;

  private final Terminal terminal;
  private final Path folder;
  private long calls;
  private Duration time = Duration.ZERO;
  private int stepsShown;
  private int notes;
  private final Set<String> faults = new LinkedHashSet<>();

  FuzzReport(Terminal terminal, Path folder) {
    this.terminal = terminal;
    this.folder = folder;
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

  void searched(String name, Search search) {
    calls += search.calls();
    time = time.plus(search.time());
    if (search.time().isZero()) return;
    row(markOf(search.failure()), name + ": " + Text.count(search.calls()) + " calls");
  }

  void replayed(String name, Optional<Failure> outcome) {
    row(markOf(outcome), "replay on " + name);
    outcome.ifPresent(this::explain);
  }

  void note(Finding note) {
    notes++;
    line("note     " + note);
  }

  void found(Algorithm algorithm, Failure failure) {
    show(new Reproducer(algorithm, failure.scenario()), failure, algorithm.toString(), "");
  }

  void found(Path library, boolean strict, Failure failure) {
    String name = String.valueOf(library.getFileName()).replaceFirst("\\.so$", "");
    String flags = " --plugin " + shellWord(library) + (strict ? " --strict" : "");
    show(new Reproducer(null, failure.scenario()), failure, name, flags);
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

  private void explain(Failure failure) {
    faults.add(failure.finding().kind());
    line("");
    line(failure.explanation());
    line("");
  }

  private void show(Reproducer reproducer, Failure failure, String name, String flags) {
    explain(failure);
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
      line("replay it: heapsmith fuzz" + flags + " --replay " + shellWord(save(name, text)));
    } catch (IOException e) {
      terminal.warn(
          "could not save the reproducer (" + e + "); name another folder with --save-in");
    }
  }

  // The same finding keeps its file, and no other file is ever replaced.
  private Path save(String name, String text) throws IOException {
    byte[] bytes = text.getBytes(UTF_8);
    for (int number = 1; ; number++) {
      Path file = folder.resolve(name.replaceAll("[^\\w.-]|^[.-]", "_") + "-" + number + ".fuzz");
      try {
        return Files.write(file, bytes, StandardOpenOption.CREATE_NEW);
      } catch (FileAlreadyExistsException e) {
        if (Files.isRegularFile(file)
            && Files.size(file) == bytes.length
            && Arrays.equals(Files.readAllBytes(file), bytes)) return file;
      }
    }
  }

  private static String shellWord(Path path) {
    String word = path.toString();
    return word.matches("[\\w./-]+") ? word : "'" + word.replace("'", "'\\''") + "'";
  }

  private static Examination.Mark markOf(Optional<Failure> outcome) {
    return outcome.isEmpty() ? Examination.Mark.OK : Examination.Mark.FAILED;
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
