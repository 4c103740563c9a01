package io.heapsmith.internal.lab.command;

import io.heapsmith.internal.lab.measure.Entrant;
import io.heapsmith.internal.lab.measure.Lab;
import io.heapsmith.internal.lab.measure.Progress;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Runs a command on several mallocs, which take turns so that a busy spell falls on them all. */
public final class Race {
  private final Lab lab;
  private final Stopwatch stopwatch;

  /** Refuses a program that would run on the same malloc whatever is preloaded. */
  public Race(Lab lab, Command command, @Nullable Duration limit, Consumer<String> warnings)
      throws IOException {
    Launch launch = new Launch(lab.nativeFile(Launch.FILE));
    Optional<String> obstacle = launch.obstacleIn(List.of(command.name()));
    if (obstacle.isPresent())
      throw new BadInputException("cannot compare mallocs: " + obstacle.get());
    launch
        .obstacleIn(command.programsInArguments())
        .ifPresent(found -> warnings.accept("only a wrapper's malloc may change: " + found));
    if (!System.getenv().getOrDefault("LD_PRELOAD", "").isBlank())
      warnings.accept("each run has one malloc in LD_PRELOAD, and not what you have set there");
    if (Stopwatch.dropsInput())
      warnings.accept("a pipe cannot be read by every run, so none gets it; redirect from a file");
    this.lab = lab;
    this.stopwatch = new Stopwatch(launch, command, limit);
  }

  public static long stepsFor(int mallocs, int rounds) {
    return 1 + (long) mallocs * rounds;
  }

  public List<Series> run(List<Entrant.Peer> mallocs, int rounds, Progress progress)
      throws IOException {
    // The first run reads the program and its files from the disk, and counts for no one.
    progress.step("warming up");
    stopwatch.time(null);
    List<Series> all =
        mallocs.stream().map(malloc -> new Series(malloc, new ArrayList<>())).toList();
    for (int round = 0; round < rounds; round++) {
      for (int turn = 0; turn < all.size(); turn++) {
        Series series = all.get((round + turn) % all.size());
        progress.step("run %d of %d: %s".formatted(round + 1, rounds, series.malloc().name()));
        if (series.runs().stream().noneMatch(run -> run.ending() == Outcome.Ending.STOPPED))
          series.runs().add(stopwatch.time(lab.preloadFor(series.malloc())));
      }
    }
    return all;
  }
}
