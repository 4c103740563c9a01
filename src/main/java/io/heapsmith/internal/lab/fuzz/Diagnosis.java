package io.heapsmith.internal.lab.fuzz;

import io.heapsmith.internal.lab.fuzz.Journal.Ending;
import io.heapsmith.internal.lab.fuzz.Journal.Field;
import io.heapsmith.internal.lab.fuzz.Journal.Option;
import io.heapsmith.internal.lab.plugin.SourceLines.Frame;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/** Runs a plug-in's failure once more, to say where in its code and its heap that happens. */
public final class Diagnosis {
  private static final int MOST_FRAMES = 8;
  private static final int MOST_LINES_PRINTED = 8;
  private static final int LONGEST_LINE = 200;
  private static final long SIGSEGV = 11;

  private final PlugInSubject subject;
  private final Journal journal;
  private final Scenario scenario;
  private final Set<Option> options = EnumSet.noneOf(Option.class);
  private final List<String> lines = new ArrayList<>();

  private Diagnosis(PlugInSubject subject, Scenario scenario) {
    this.subject = subject;
    this.journal = subject.journal;
    this.scenario = scenario;
  }

  /** Lines to show under the failure's explanation. */
  public static List<String> of(PlugInSubject subject, Failure failure) {
    Diagnosis diagnosis = new Diagnosis(subject, failure.scenario());
    diagnosis.explain(failure.finding());
    return diagnosis.lines;
  }

  /** The options under which a finding shows, whatever other faults there are. */
  static Set<Option> optionsFor(Finding finding) {
    boolean needsChecker =
        finding.kind().contains("checker") || finding.kind().equals(Finding.HANG);
    return needsChecker ? Set.of() : Set.of(Option.WITHOUT_CHECKER);
  }

  private void explain(Finding finding) {
    options.addAll(optionsFor(finding));
    Observation seen = subject.execute(scenario, options);
    String printed = journal.get(Journal.Text.PRINTED);
    Layout layout =
        new Layout(scenario, seen.results, journal.get(Field.REGION), seen.habits.hasOwnMemory());
    Optional<Ending> ending =
        seen.stop
            .filter(stop -> stop.kind().equals(finding.kind()))
            .flatMap(stop -> journal.ending());
    if (ending.isPresent()) explain(ending.get(), layout);
    else if (finding.call() >= 0) lines.addAll(layout.describeBlockOf(finding.call()));
    List<String> last = printed.strip().lines().toList();
    if (!last.isEmpty()) lines.add("the last that it printed:");
    for (String line : last.subList(Math.max(0, last.size() - MOST_LINES_PRINTED), last.size()))
      lines.add(
          "  | " + line.substring(0, Math.min(line.length(), LONGEST_LINE)).replace('\t', ' '));
  }

  private void explain(Ending ending, Layout layout) {
    long value = journal.get(Field.VALUE);
    long wrongByte = journal.get(Field.WRONG_BYTE);
    long accessed = journal.get(Field.ACCESSED);
    switch (ending) {
      case CHANGED -> {
        lines.add("the first wrong byte is " + layout.describeByte((int) value, wrongByte));
        findWriter(value, wrongByte);
      }
      case LOST, NOT_ZEROED ->
          lines.add("the first wrong byte is " + layout.describeByte((int) value, wrongByte));
      case READ_OUTSIDE, WROTE_OUTSIDE -> {
        addFrames("in ");
        lines.add(layout.describeAddress(value));
      }
      case CRASHED -> {
        addFrames("in ");
        if (accessed != Observation.NO_BLOCK) lines.add(layout.describeAddress(accessed));
        else if (value == SIGSEGV)
          lines.add(
              "the processor gave no address, as when a block's contents or a size are followed as a pointer");
      }
      case HUNG, EXITED -> addFrames("in ");
      default -> {}
    }
  }

  private void findWriter(long id, long wrongByte) {
    journal.write(scenario, options);
    journal.set(Field.WATCHED_ID, id);
    journal.set(Field.WATCHED_BYTE, wrongByte);
    subject.run(scenario, true);
    if (journal.ending().equals(Optional.of(Ending.CHANGED)))
      addFrames("written at call " + (journal.get(Field.AT) + 1) + " by ");
  }

  private void addFrames(String opening) {
    // Recursion repeats a frame.
    List<Frame> frames = subject.frames().stream().distinct().limit(MOST_FRAMES).toList();
    for (int i = 0; i < frames.size(); i++)
      lines.add((i == 0 ? opening : "  called from ") + frames.get(i));
    if (!frames.isEmpty() && frames.stream().noneMatch(Frame::hasLine))
      lines.add("for files and lines, give --plugin the source, or build with -g");
  }
}
