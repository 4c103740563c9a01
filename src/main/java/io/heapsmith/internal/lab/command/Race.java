package io.heapsmith.internal.lab.command;

import io.heapsmith.internal.lab.command.Outcome.Ending;
import io.heapsmith.internal.lab.measure.Entrant.Peer;
import io.heapsmith.internal.lab.measure.Lab;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Runs a command on several mallocs, which take turns so that a busy spell falls on them all. */
public final class Race {
  private static final Pattern MALLOC_LIBRARY =
      Pattern.compile("lib((?:je|tc|mi|sn)malloc).*\\.so");

  private final Plan plan;
  private final Stopwatch stopwatch;
  private final List<Series> all = new ArrayList<>();
  private String incumbent = Peer.GLIBC.name();
  private int rounds;

  /** Refuses a program that would run on the same malloc whatever is preloaded. */
  public Race(Lab lab, Plan plan, Consumer<String> warnings) throws IOException {
    Launch launch = new Launch(lab.nativeFile(Launch.FILE));
    Optional<String> obstacle = launch.obstacleIn(List.of(plan.command().name()));
    if (obstacle.isPresent())
      throw new BadInputException("cannot compare mallocs: " + obstacle.get());
    launch
        .obstacleIn(plan.command().programsInArguments())
        .ifPresent(found -> warnings.accept("only a wrapper's malloc may change: " + found));
    if (!System.getenv().getOrDefault("LD_PRELOAD", "").isBlank())
      warnings.accept("each run has one malloc in LD_PRELOAD, and not what you have set there");
    if (Stopwatch.dropsInput())
      warnings.accept("a pipe cannot be read by every run, so none gets it; redirect from a file");
    this.plan = plan;
    this.stopwatch = new Stopwatch(lab, launch, plan, warnings);
  }

  /**
   * Runs the command as it is, which reads its files from the disk and shows which malloc it has.
   * Returns that run if its fault lies in the plan, and would only be repeated on every malloc.
   */
  public Optional<Outcome> warmUp(List<Rival> rivals) throws IOException {
    Set<String> libraries = new TreeSet<>();
    Outcome run =
        stopwatch.time(
            Rival.plain(Peer.GLIBC), process -> libraries.addAll(Proc.libraries(process)));
    Optional<Matcher> own =
        libraries.stream().map(MALLOC_LIBRARY::matcher).filter(Matcher::lookingAt).findFirst();
    own.ifPresent(library -> incumbent = library.group(1));
    // Those mallocs replace C++'s operator new as well, and libstdc++ has the one that calls
    // malloc.
    boolean hasCpp = libraries.stream().anyMatch(library -> library.startsWith("libstdc++.so"));
    String glibc = hasCpp ? "libc.so.6:libstdc++.so.6" : "libc.so.6";
    for (Rival rival : rivals)
      all.add(new Series(own.isPresent() ? rival.withGlibcAs(glibc) : rival, new ArrayList<>()));
    boolean isHopeless =
        run.problem().equals(Stopwatch.NO_SCORE) || run.problem().startsWith(Stopwatch.NEVER_READY);
    return isHopeless ? Optional.of(run) : Optional.empty();
  }

  /** One more run on each malloc. The listener hears the name of each as its turn comes. */
  public void round(Consumer<String> listener) throws IOException {
    for (int turn = 0; turn < all.size(); turn++) {
      Series series = all.get((rounds + turn) % all.size());
      listener.accept(series.malloc().name());
      if (!isOut(series)) series.runs().add(stopwatch.time(series.malloc(), process -> {}));
    }
    rounds++;
  }

  // These failures are slow to repeat.
  private boolean isOut(Series series) {
    return series.failures().stream()
        .anyMatch(run -> run.ending() == Ending.STOPPED || plan.load() != null);
  }

  /** Whether every malloc has failed in a way that is not tried again. */
  public boolean isOver() {
    return all.stream().allMatch(this::isOut);
  }

  public int rounds() {
    return rounds;
  }

  /** The name of the malloc that the command has if nothing is preloaded. */
  public String incumbent() {
    return incumbent;
  }

  public List<Series> series() {
    return all.stream()
        .map(series -> new Series(series.malloc(), List.copyOf(series.runs())))
        .toList();
  }
}
