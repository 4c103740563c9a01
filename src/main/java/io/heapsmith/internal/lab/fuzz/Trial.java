package io.heapsmith.internal.lab.fuzz;

import io.heapsmith.internal.lab.fuzz.Journal.Option;
import java.util.ArrayList;
import java.util.EnumSet;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;

/** A few ordinary calls, which tell whether a plug-in suits the way that it is being run. */
public final class Trial {
  public static final int SCENARIOS = 8;

  private static final int HEAP = 16 << 20;
  private static final int BLOCKS = 12;
  private static final int CALLS = 60;

  private Trial() {}

  /** How many of the scenarios it passes. */
  public static int passes(PlugInSubject subject) {
    return passes(subject, SCENARIOS, EnumSet.noneOf(Option.class));
  }

  /** Whether it works only in a region whose addresses fit in four bytes. */
  public static boolean needsLowAddress(PlugInSubject subject) {
    return passes(subject, 1, EnumSet.of(Option.AT_HIGH_ADDRESS))
        < passes(subject, 1, EnumSet.noneOf(Option.class));
  }

  private static int passes(PlugInSubject subject, int scenarios, Set<Option> options) {
    if (subject.hangsAtOnce) return 0;
    options.addAll(List.of(Option.WITHOUT_CHECKER, Option.WITHOUT_DESTROY));
    SplittableRandom random = new SplittableRandom(1);
    int passed = 0;
    for (int i = 0; i < scenarios; i++) {
      List<Call> calls = new ArrayList<>();
      while (calls.size() < CALLS) {
        int id = random.nextInt(BLOCKS);
        calls.add(Call.free(id));
        calls.add(Call.allocate(id, 1 + random.nextInt(8 << random.nextInt(6))));
      }
      Scenario scenario = new Scenario(HEAP, calls);
      subject.journal.write(scenario, options);
      if (Judge.verdictOn(scenario, subject.run(scenario, false), 0).fault().isEmpty()) passed++;
    }
    return passed;
  }
}
