package io.heapsmith.internal.lab.command;

import io.heapsmith.internal.lab.command.Outcome.Ending;
import io.heapsmith.internal.lab.measure.Lab;
import java.io.File;
import java.io.FileDescriptor;
import java.io.FileInputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

/** Measures single runs of a command, or of a server under its load. */
final class Stopwatch {
  static final String NO_SCORE = "printed no number that --score matches";
  static final String NEVER_READY = "never got ready";

  private static final File OWN_INPUT = new File("/proc/self/fd/0");
  private static final File NO_INPUT = new File("/dev/null");
  private static final Duration START_LIMIT = Duration.ofSeconds(30);

  private final Lab lab;
  private final Launch launch;
  private final Plan plan;
  private final Consumer<String> warnings;
  private boolean hasForcedAServer;

  Stopwatch(Lab lab, Launch launch, Plan plan, Consumer<String> warnings) {
    this.lab = lab;
    this.launch = launch;
    this.plan = plan;
    this.warnings = warnings;
  }

  /** Only a file can be read again by every run; in place of anything else they get nothing. */
  static boolean dropsInput() throws IOException {
    return Files.readSymbolicLink(OWN_INPUT.toPath()).toString().startsWith("pipe:")
        && new FileInputStream(FileDescriptor.in).available() > 0;
  }

  /** The observer sees each of the command's processes now and then. */
  Outcome time(Rival rival, Consumer<Long> observer) throws IOException {
    String load = plan.load();
    plan.readiness().requireNotShownYet();
    ProcessBuilder helper =
        new ProcessBuilder(
            launch.time(
                lab.preloadFor(rival.peer()),
                load == null ? plan.limit() : null,
                load != null || plan.score() != null,
                plan.command()));
    for (String setting : rival.settings()) {
      String[] parts = setting.split("=", 2);
      helper.environment().put(parts[0], parts[1]);
    }
    try (Running command = start(helper, OWN_INPUT.isFile() ? OWN_INPUT : NO_INPUT, "output")) {
      Gauge gauge = new Gauge(command, observer);
      return load == null ? runAlone(command, gauge) : serve(command, gauge, load);
    }
  }

  private Running start(ProcessBuilder helper, File input, String output) throws IOException {
    // The user's own preload would be in the helper too, and so in the peak that it hands on.
    helper.environment().remove("LD_PRELOAD");
    return new Running(helper.redirectInput(input), new Output(lab.scratch(output).toFile()));
  }

  private Outcome runAlone(Running command, Gauge gauge) throws IOException {
    gauge.followUntil(() -> false);
    Running.End end = command.end();
    Curve memory = gauge.curveUntil(end.wall());
    double idle =
        plan.idle() == null ? Double.NaN : memory.at(end.wall() - Plan.seconds(plan.idle()));
    Outcome outcome = outcome(end, end.wall(), memory, idle, scoreIn(command));
    if (end.ending() != Ending.OK) return failure(outcome, end.ending(), end.problem(), command);
    return lacksScore(outcome) ? failure(outcome, Ending.FAILED, NO_SCORE, command) : outcome;
  }

  private Outcome serve(Running server, Gauge gauge, String line) throws IOException {
    Readiness readiness = plan.readiness();
    double patience = Plan.seconds(Objects.requireNonNullElse(plan.limit(), START_LIMIT));
    double deadline = readiness.leastSeconds() + patience;
    if (!gauge.followUntil(() -> readiness.isShownBy(server) || server.seconds() > deadline))
      return death(server, gauge, "before it was ready");
    if (!readiness.isShownBy(server)) {
      String problem =
          "%s: it did not %s within %s s (see --ready and --time-limit)"
              .formatted(NEVER_READY, readiness, patience);
      return failure(unfinished(server.end(), gauge), Ending.STOPPED, problem, server);
    }
    Command shell = new Command(List.of("/bin/sh", "-c", line));
    ProcessBuilder helper = new ProcessBuilder(launch.time(null, plan.limit(), true, shell));
    try (Running load = start(helper, NO_INPUT, "load")) {
      if (!gauge.followUntil(() -> !load.isAlive())) return death(server, gauge, "under the load");
      return rest(server, gauge, load);
    }
  }

  private Outcome rest(Running server, Gauge gauge, Running load) throws IOException {
    Running.End work = load.end();
    double until = server.seconds() + (work.ending() == Ending.OK ? Plan.seconds(plan.idle()) : 0);
    if (!gauge.followUntil(() -> server.seconds() >= until))
      return death(server, gauge, "after the load");
    long kept = gauge.read();
    Curve memory = gauge.curveUntil(server.seconds());
    Running.End end = server.end();
    if (end.wasForced() && !hasForcedAServer)
      warnings.accept("the server did not end within 5 s of SIGTERM, and was killed");
    hasForcedAServer |= end.wasForced();
    double score = scoreIn(load);
    if (Double.isNaN(score)) score = scoreIn(server);
    Outcome outcome =
        outcome(end, work.wall(), memory, plan.idle() == null ? Double.NaN : (double) kept, score);
    // A load often fails because its server has just died, so the server's fault comes first.
    if (end.ending() != Ending.OK) return failure(outcome, end.ending(), end.problem(), server);
    if (work.ending() != Ending.OK)
      return failure(outcome, work.ending(), "had a load that " + work.problem(), load);
    return lacksScore(outcome) ? failure(outcome, Ending.FAILED, NO_SCORE, load) : outcome;
  }

  private static Outcome death(Running server, Gauge gauge, String when) throws IOException {
    Running.End end = server.end();
    Outcome outcome = unfinished(end, gauge);
    if (end.ending() != Ending.OK)
      return failure(outcome, end.ending(), end.problem() + " " + when, server);
    String problem = "exited " + when + " (a server must stay in the foreground)";
    return failure(outcome, Ending.FAILED, problem, server);
  }

  private static Outcome unfinished(Running.End end, Gauge gauge) {
    return outcome(end, Double.NaN, gauge.curveUntil(end.wall()), Double.NaN, Double.NaN);
  }

  private static Outcome outcome(
      Running.End end, double wall, Curve memory, double idle, double score) {
    return new Outcome(
        Ending.OK, "", List.of(), wall, end.processor(), end.peak(), memory, idle, score);
  }

  private static Outcome failure(Outcome outcome, Ending ending, String problem, Running culprit)
      throws IOException {
    return outcome.failing(ending, problem, culprit.output().lastLines());
  }

  private boolean lacksScore(Outcome outcome) {
    return plan.score() != null && Double.isNaN(outcome.score());
  }

  private double scoreIn(Running command) throws IOException {
    Score score = plan.score();
    return score == null ? Double.NaN : score.in(command.output().text());
  }
}
