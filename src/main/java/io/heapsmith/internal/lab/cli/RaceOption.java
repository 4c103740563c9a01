package io.heapsmith.internal.lab.cli;

import io.heapsmith.internal.lab.command.Command;
import io.heapsmith.internal.lab.command.Race;
import io.heapsmith.internal.lab.command.Series;
import io.heapsmith.internal.lab.measure.Entrant;
import io.heapsmith.internal.lab.measure.Lab;
import io.heapsmith.internal.lab.report.RaceResults;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.File;
import java.io.IOException;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.OptionSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParseResult;

/** The side of {@code compare} that runs a command, and does not replay traces. */
final class RaceOption {
  private static final int DEFAULT_RUNS = 5;
  private static final int MOST_RUNS = 1000;
  private static final Set<String> FLAGS = Set.of("--runs", "--time-limit", "--format", "--report");

  @Option(
      names = "--runs",
      paramLabel = "N",
      description = "How often to run COMMAND on each malloc (default: 5).")
  @Nullable Integer runs;

  /** Traces may follow {@code --} too, and some have the names of programs, such as git. */
  boolean applies(ParseResult parsed, List<String> arguments) {
    if (runs != null) return true;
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
    if (rounds < 1 || rounds > MOST_RUNS)
      throw new BadInputException("--runs must be from 1 to " + MOST_RUNS + ", not " + rounds);
    Command command = new Command(words);
    if (words.isEmpty() || (!command.isFound() && Inputs.namesCalls(command.name())))
      throw new BadInputException("--runs is for a command, as in: compare --runs 9 -- ./app");
    for (OptionSpec flag : parsed.matchedOptions()) {
      if (!FLAGS.contains(flag.longestName()))
        throw new BadInputException(flag.longestName() + " is for traces, and not for a command");
    }
    try (Lab lab = new Lab()) {
      Race race = new Race(lab, command, limit, terminal::warn);
      List<Entrant.Peer> mallocs = lab.installedPeers(terminal::warn);
      terminal.expect(Race.stepsFor(mallocs.size(), rounds));
      return new RaceResults(command, race.run(mallocs, rounds, terminal::stepOrLine));
    }
  }

  /** A command that succeeds on no malloc is itself at fault. */
  static int statusOf(RaceResults results) {
    if (results.all().stream().allMatch(Series::isRanked)) return Main.DONE;
    return results.all().stream().anyMatch(Series::isRanked) ? Main.FAULTY : Main.BAD_INPUT;
  }
}
