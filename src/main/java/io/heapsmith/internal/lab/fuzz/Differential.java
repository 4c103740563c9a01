package io.heapsmith.internal.lab.fuzz;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.binding.Pages;
import java.nio.ByteBuffer;
import java.util.List;
import java.util.Optional;

/** Drives an algorithm in C, its twin and the models with the same calls. */
public final class Differential implements Target {
  public static final int LARGEST_HEAP = 4 << 20;

  // Looking at the whole heap costs hundreds of calls, so a long scenario does it now and then. The
  // last call always gets a look, so a scenario that is cut off at its finding still fails.
  private static final int SHORT_SCENARIO = 200;
  private static final int CALLS_BETWEEN_LOOKS = 512;

  private final Algorithm algorithm;
  private final EnginePair.Maker inC;
  private final EnginePair.Maker inJava;
  private final ByteBuffer first = Pages.map(LARGEST_HEAP).bytes();
  private final ByteBuffer second = Pages.map(LARGEST_HEAP).bytes();
  private long callsMade;

  public Differential(Algorithm algorithm, EnginePair.Maker inC, EnginePair.Maker inJava) {
    this.algorithm = algorithm;
    this.inC = inC;
    this.inJava = inJava;
  }

  @Override
  public Scenario scenarioFrom(Generator generator) {
    int heap = generator.heapSize((int) algorithm.smallestCapacity(), LARGEST_HEAP / 2);
    // Small heaps have few states, and compact's calls are linear.
    return generator.scenario(heap, heap < 1024 || algorithm == Algorithm.COMPACT ? 600 : 4000);
  }

  @Override
  public Optional<Finding> run(Scenario scenario) {
    List<Call> calls = scenario.calls();
    int index = -1;
    try {
      DifferentialRun run =
          new DifferentialRun(
              algorithm,
              new EnginePair(
                  algorithm,
                  inC,
                  inJava,
                  first.slice(0, scenario.heap()),
                  second.slice(0, scenario.heap())),
              scenario.heap());
      for (Call call : calls) {
        index++;
        boolean look =
            calls.size() <= SHORT_SCENARIO
                || index % CALLS_BETWEEN_LOOKS == 0
                || index == calls.size() - 1;
        if (run.make(call, look)) callsMade++;
        if (look) run.inspect();
      }
      index++;
      run.emptyAndRefill();
      return Optional.empty();
    } catch (Violation violation) {
      return Optional.of(violation.at(index));
    } catch (RuntimeException e) {
      return Optional.of(new Finding(e.getClass().getSimpleName(), "the twin threw " + e, index));
    }
  }

  @Override
  public int smallestHeap() {
    return (int) algorithm.smallestCapacity();
  }

  @Override
  public long callsMade() {
    return callsMade;
  }
}
