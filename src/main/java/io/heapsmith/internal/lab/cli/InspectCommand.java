package io.heapsmith.internal.lab.cli;

import static java.util.Objects.requireNonNull;

import io.heapsmith.internal.lab.inspect.Findings;
import io.heapsmith.internal.lab.inspect.Inspection;
import io.heapsmith.internal.lab.inspect.Output;
import io.heapsmith.internal.lab.inspect.Target;
import java.time.Duration;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "inspect",
    description = "Shows where a running JVM's memory is, and what to do about it.",
    footer = {"", "Example: heapsmith inspect 4321 --watch 60"})
final class InspectCommand implements Callable<Integer> {
  @Spec @Nullable CommandSpec spec;

  @Parameters(paramLabel = "PID", description = "The process; jcmd -l lists the JVMs.")
  long pid;

  @Option(
      names = "--watch",
      paramLabel = "SECONDS",
      description = "Look twice, this far apart, and show what grew.")
  @Nullable Duration watch;

  @Option(
      names = "--format",
      paramLabel = "F",
      description = "table, json, or collapsed for flame-graph tools (default: table).")
  Output format = Output.TABLE;

  @Mixin ReportOption report = new ReportOption();

  @Override
  public Integer call() throws InterruptedException {
    Terminal terminal = new Terminal(requireNonNull(spec));
    Findings findings = look(new Target(pid));
    format.warnings(findings).forEach(terminal::warn);
    terminal.print(format.print(findings));
    report.write(() -> Output.page(findings));
    return Main.DONE;
  }

  private Findings look(Target target) throws InterruptedException {
    Inspection first = new Inspection(target);
    if (watch == null) return new Findings(first);
    long start = System.nanoTime();
    Thread.sleep(watch.toMillis());
    Inspection second = new Inspection(target);
    return new Findings(first, Duration.ofNanos(System.nanoTime() - start), second);
  }
}
