package io.heapsmith.internal.lab.cli;

import io.heapsmith.internal.lab.command.Command;
import io.heapsmith.internal.lab.command.Plan;
import io.heapsmith.internal.lab.command.Readiness;
import io.heapsmith.internal.lab.command.Score;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.time.Duration;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.regex.PatternSyntaxException;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;
import picocli.CommandLine.TypeConversionException;

/** The flags that say what one run of a command consists of. */
final class ServiceOptions {
  static final Set<String> FLAGS =
      Set.of("--load", "--ready", "--idle", "--score", "--lower-is-better");

  private static final int HIGHEST_PORT = 65_535;

  @Option(
      names = "--load",
      paramLabel = "'COMMAND'",
      description = "Treat COMMAND as a server: start it, run this line in a shell, and stop it.")
  @Nullable String load;

  @Option(
      names = "--ready",
      paramLabel = "SIGN",
      description =
          "When to start the load: port:N, line:REGEX or time:SECONDS (default: when the server listens on any socket).")
  @Nullable String ready;

  @Option(
      names = "--idle",
      paramLabel = "SECONDS",
      description =
          "Read the memory this long after the load; with no load, this long before COMMAND ends.")
  @Nullable String idle;

  @Option(
      names = "--score",
      paramLabel = "REGEX",
      description = "Rank by the number that this finds in the output, and not by wall time.")
  @Nullable String score;

  @Option(names = "--lower-is-better", description = "A lower score wins, as for a latency.")
  boolean lowerIsBetter;

  Plan plan(Command command, @Nullable Duration limit) {
    if (load != null && load.isBlank()) throw new BadInputException("--load needs a command");
    if (ready != null && load == null) throw new BadInputException("--ready needs --load");
    if (lowerIsBetter && score == null)
      throw new BadInputException("--lower-is-better needs --score");
    return new Plan(
        command,
        load,
        ready == null ? Readiness.anySocket() : readiness(ready),
        idle == null ? null : seconds("--idle", idle),
        score == null ? null : new Score(pattern("--score", score), lowerIsBetter),
        limit);
  }

  private static Readiness readiness(String sign) {
    String value = sign.substring(sign.indexOf(':') + 1);
    if (sign.startsWith("line:")) return Readiness.line(pattern("--ready", value));
    if (sign.startsWith("time:")) return Readiness.after(seconds("--ready", value));
    if (sign.matches("(port:)?[1-9]\\d{0,4}") && Integer.parseInt(value) <= HIGHEST_PORT)
      return Readiness.port(Integer.parseInt(value));
    throw new BadInputException(
        "--ready " + sign + ": expected port:N (from 1 to 65535), line:REGEX or time:SECONDS");
  }

  /** Unlike a limit, a wait may be 0. */
  static Duration seconds(String flag, String given) {
    try {
      return given.matches("0+(\\.0+)?s?") ? Duration.ZERO : Converters.seconds(given);
    } catch (TypeConversionException e) {
      throw new BadInputException(flag + ": \"" + given + "\" is not a number of seconds", e);
    }
  }

  private static Pattern pattern(String flag, String given) {
    if (given.isEmpty()) throw new BadInputException(flag + " needs a regular expression");
    try {
      return Pattern.compile(given, Pattern.MULTILINE);
    } catch (PatternSyntaxException e) {
      throw new BadInputException(
          "%s: \"%s\" is not a regular expression: %s".formatted(flag, given, e.getDescription()),
          e);
    }
  }
}
