package io.heapsmith.internal.lab.cli;

import io.heapsmith.internal.lab.command.Command;
import io.heapsmith.internal.lab.command.Outcome;
import io.heapsmith.internal.lab.command.Plan;
import io.heapsmith.internal.lab.command.Race;
import io.heapsmith.internal.lab.command.Rival;
import io.heapsmith.internal.lab.command.Series;
import io.heapsmith.internal.lab.measure.Lab;
import io.heapsmith.internal.lab.measure.PeerFinder;
import io.heapsmith.internal.lab.report.RaceResults;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.File;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParseResult;

/** The side of {@code compare} that runs a command, and does not replay traces. */
final class RaceOption {
  private static final int DEFAULT_RUNS = 5;
  private static final double LEAST_EXTRA_SECONDS = 60;
  private static final Set<String> OWN_FLAGS = Set.of("--runs", "--extra-time");
  private static final Set<String> SHARED_FLAGS = Set.of("--time-limit", "--format", "--report");

  @Option(
      names = "--runs",
      paramLabel = "N",
      description =
          "How often to run COMMAND on each malloc (default: 5, and more if they are noisy).")
  @Nullable Integer runs;

  @Option(
      names = "--extra-time",
      paramLabel = "SECONDS",
      description =
          "How long to go on if the runs are too noisy (default: 60, more for a slow command, and 0 with --runs).")
  @Nullable String extraTime;

  @Mixin ServiceOptions service = new ServiceOptions();

  @Mixin RivalOptions rivals = new RivalOptions();

  private static Optional<String> flagForCommands(ParseResult parsed) {
    return parsed.matchedOptions().stream()
        .map(OptionSpec::longestName)
        .filter(RaceOption::isForCommands)
        .findFirst();
  }

  private static boolean isForCommands(String flag) {
    return OWN_FLAGS.contains(flag)
        || ServiceOptions.FLAGS.contains(flag)
        || RivalOptions.FLAGS.contains(flag);
  }

  /** Traces may follow {@code --} too, and some have the names of programs, such as git. */
  boolean applies(ParseResult parsed, List<String> arguments) {
    if (flagForCommands(parsed).isPresent()) return true;
    List<String> given = parsed.originalArgs();
    int dashes = given.indexOf("--");
    if (dashes < 0 || arguments.isEmpty() || given.size() - dashes - 1 != arguments.size())
      return false;
    Command command = new Command(arguments);
    if (command.isFound()) return !arguments.stream().allMatch(Inputs::namesCalls);
    if (new File(command.name()).exists() || Inputs.namesCalls(command.name())) return false;
    throw new BadInputException(command.name() + ": no such file, program or workload");
  }

  /** A program that is given without {@code --} is refused as a trace. */
  static BadInputException withAdvice(BadInputException refusal, List<String> arguments) {
    Command command = new Command(arguments);
    if (arguments.isEmpty() || !command.isFound() || Inputs.namesCalls(command.name()))
      return refusal;
    return new BadInputException(
        refusal.getMessage() + "; if it is a program, use: heapsmith compare -- " + command,
        refusal);
  }

  RaceResults race(
      ParseResult parsed, List<String> words, @Nullable Duration limit, Terminal terminal)
      throws IOException {
    int rounds = Objects.requireNonNullElse(runs, DEFAULT_RUNS);
    if (rounds < 1 || rounds > RaceResults.MOST_RUNS)
      throw new BadInputException(
          "--runs must be from 1 to " + RaceResults.MOST_RUNS + ", not " + rounds);
    Duration extra = extraTime == null ? null : ServiceOptions.seconds("--extra-time", extraTime);
    Plan plan = service.plan(commandIn(parsed, words), limit);
    try (Lab lab = new Lab()) {
      Race race = new Race(lab, plan, terminal::warn);
      List<Rival> mallocs = rivals.choose(new PeerFinder(lab), terminal::warn);
      terminal.expect(1 + (long) mallocs.size() * rounds);
      terminal.stepOrLine("warming up");
      Optional<Outcome> hopeless = race.warmUp(mallocs);
      if (hopeless.isPresent()) {
        hopeless.get().lastLines().forEach(line -> terminal.quote("  " + line));
        throw new BadInputException(
            "a first run of " + words.get(0) + " " + hopeless.get().problem());
      }
      long start = System.nanoTime();
      while (race.rounds() < rounds && !race.isOver()) {
        String run = "run %d of %d: ".formatted(race.rounds() + 1, rounds);
        race.round(name -> terminal.stepOrLine(run + name));
      }
      double spent = secondsSince(start);
      double allowed = runs != null ? 0 : Math.max(LEAST_EXTRA_SECONDS, Math.ceil(spent / 2));
      if (extra != null) allowed = (double) extra.toMillis() / 1000;
      RaceResults results = runOnWhileNoisy(race, plan, allowed, spent / rounds, terminal);
      results.lastLines().forEach(block -> quote(block, terminal));
      return results;
    }
  }

  private static Command commandIn(ParseResult parsed, List<String> words) {
    Command command = new Command(words);
    if (words.isEmpty() || (!command.isFound() && Inputs.namesCalls(command.name())))
      throw new BadInputException(
          flagForCommands(parsed).orElseThrow()
              + " is for a command, which follows --, as in: compare -- ./app");
    for (OptionSpec flag : parsed.matchedOptions()) {
      if (!isForCommands(flag.longestName()) && !SHARED_FLAGS.contains(flag.longestName()))
        throw new BadInputException(flag.longestName() + " is for traces, and not for a command");
    }
    return command;
  }

  // Every malloc runs on, even a beaten one, or a change in the machine's mood would favour some.
  private static RaceResults runOnWhileNoisy(
      Race race, Plan plan, double seconds, double secondsForRound, Terminal terminal)
      throws IOException {
    long start = System.nanoTime();
    int planned = race.rounds();
    while (true) {
      RaceResults results = new RaceResults(plan, race.series(), race.incumbent());
      if (!results.isTooNoisy()
          || race.rounds() == RaceResults.MOST_RUNS
          || secondsSince(start) + secondsForRound > seconds) return results;
      if (race.rounds() == planned) {
        terminal.warn(
            "too noisy to tell after %d runs; running more for up to %d s (see --extra-time)"
                .formatted(planned, (long) Math.ceil(seconds)));
        terminal.expect(results.all().size() * (long) (seconds / secondsForRound));
      }
      String run = "extra run " + (race.rounds() + 1 - planned) + ": ";
      race.round(name -> terminal.stepOrLine(run + name));
    }
  }

  private static double secondsSince(long start) {
    return (double) (System.nanoTime() - start) / 1e9;
  }

  private static void quote(List<String> block, Terminal terminal) {
    terminal.warn(block.get(0));
    block.subList(1, block.size()).forEach(line -> terminal.quote("  " + line));
  }

  /** A command that succeeds on no malloc is itself at fault. */
  static int statusOf(RaceResults results) {
    if (results.all().stream().allMatch(Series::isRanked)) return Main.DONE;
    return results.all().stream().anyMatch(Series::isRanked) ? Main.FAULTY : Main.BAD_INPUT;
  }
}
