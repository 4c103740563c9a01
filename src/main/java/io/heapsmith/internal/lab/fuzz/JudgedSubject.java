package io.heapsmith.internal.lab.fuzz;

import java.util.EnumSet;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.LongStream;
import org.jspecify.annotations.Nullable;

/** A subject and its judge, as something to search. It keeps the notes that its runs earn. */
final class JudgedSubject implements Target {
  private static final int LONGEST_SCENARIO_BITS = 12;

  private final Subject subject;
  private final Map<Integer, Long> largestByHeap = new HashMap<>();
  private final Map<String, Failure> notes = new LinkedHashMap<>();
  private final List<Integer> heaps;
  private final @Nullable String forbiddenNote;
  private final Set<Omission> omitted = EnumSet.noneOf(Omission.class);
  private long callsMade;

  /** {@code heaps} are in rising order. */
  JudgedSubject(Subject subject, List<Integer> heaps, @Nullable String forbiddenNote) {
    this.subject = subject;
    this.heaps = heaps;
    this.forbiddenNote = forbiddenNote;
  }

  /** The same subject, for which one kind of note is a fault. */
  JudgedSubject forbidding(String note) {
    return new JudgedSubject(subject, heaps, note);
  }

  /** The first of each kind. */
  List<Failure> notes() {
    return List.copyOf(notes.values());
  }

  /** The largest request up to the heap's size that a new heap meets, to within a 64th. */
  long largestWhenNew(int heap) {
    return largestByHeap.computeIfAbsent(heap, this::searchForLargest);
  }

  private long searchForLargest(int heap) {
    long met = 0;
    long refused = heap + 1L;
    while (refused - met > 1 + met / 64) {
      long size = (met + refused) / 2;
      if (meetsWhenNew(subject, heap, size)) met = size;
      else refused = size;
    }
    return met;
  }

  static boolean meetsWhenNew(Subject subject, int heap, long size) {
    Scenario request = new Scenario(heap, List.of(Call.allocate(0, size)));
    return subject.execute(request, false).results[0] > Observation.NONE;
  }

  @Override
  public Scenario scenarioFrom(Generator generator) {
    int heap = generator.oneOf(heaps);
    Scenario scenario = generator.tidyScenario(heap, largestWhenNew(heap), LONGEST_SCENARIO_BITS);
    return canZero()
        ? scenario.with(scenario.calls().stream().map(JudgedSubject::sometimesZeroed).toList())
        : scenario;
  }

  boolean canZero() {
    return subject.canZero();
  }

  // Twice a huge size overflows, to something small.
  private static Call sometimesZeroed(Call call) {
    if (call.kind() != Call.Kind.ALLOCATE || call.id() % 8 != 5) return call;
    long count = call.size() < 0 ? 2 : call.size() % 4 == 0 ? 4 : 1;
    return new Call(
        Call.Kind.ALLOCATE_ZEROED,
        call.id(),
        call.size() < 0 ? Long.MIN_VALUE + 8 : call.size() / count,
        count);
  }

  /** From now on, scenarios are to be made {@link #allowed} before they are run. */
  void leaveOut(Omission calls) {
    omitted.add(calls);
    subject.leaveOut(calls);
  }

  boolean leavesOut(Omission calls) {
    return omitted.contains(calls);
  }

  Scenario allowed(Scenario scenario) {
    for (Omission calls : omitted) scenario = calls.from(scenario);
    return scenario;
  }

  @Override
  public boolean admits(Scenario scenario) {
    return allowed(scenario).equals(scenario);
  }

  @Override
  public Optional<Finding> run(Scenario scenario) {
    Judge.Verdict verdict = verdictOn(scenario, true);
    if (verdict.fault().isEmpty())
      verdict.notes().forEach(note -> notes.putIfAbsent(note.kind(), new Failure(scenario, note)));
    return faultIn(verdict);
  }

  @Override
  public Optional<Finding> runImpatiently(Scenario scenario) {
    return faultIn(verdictOn(scenario, false));
  }

  private Judge.Verdict verdictOn(Scenario scenario, boolean patient) {
    Observation seen = subject.execute(scenario, patient);
    callsMade += LongStream.of(seen.results).filter(result -> result != Observation.NONE).count();
    // It matters only to notes, and a subject that hangs is slow to ask.
    long largest = seen.stop.isPresent() ? 0 : largestWhenNew(scenario.heap());
    return Judge.verdictOn(scenario, seen, largest);
  }

  private Optional<Finding> faultIn(Judge.Verdict verdict) {
    return verdict
        .fault()
        .or(
            () ->
                verdict.notes().stream()
                    .filter(note -> note.kind().equals(forbiddenNote))
                    .findFirst());
  }

  @Override
  public int smallestHeap() {
    return heaps.get(0);
  }

  @Override
  public long callsMade() {
    return callsMade;
  }
}
