package io.heapsmith.internal.lab.cli;

import static java.util.Objects.requireNonNull;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;
import io.heapsmith.internal.lab.measure.Batching;
import io.heapsmith.internal.lab.measure.Lab;
import io.heapsmith.internal.lab.measure.Overhead;
import io.heapsmith.internal.lab.measure.Worker;
import io.heapsmith.internal.lab.report.Format;
import io.heapsmith.internal.lab.report.OverheadResults;
import io.heapsmith.internal.lab.trace.Trace;
import java.io.IOException;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "overhead",
    description = "Times the same calls in C, in Java, and through JNA, JNI and FFM.",
    footer = {"", "Example: heapsmith overhead app.rep --algorithm tlsf"})
final class OverheadCommand implements Callable<Integer> {
  @Spec @Nullable CommandSpec spec;

  @Parameters(
      arity = "0..1",
      paramLabel = "FILE|WORKLOAD",
      description = "A trace (default: churn of 16..1024 bytes with 4,096 blocks live).")
  @Nullable String workload;

  @Option(
      names = "--algorithm",
      paramLabel = "A",
      description = "One of ${COMPLETION-CANDIDATES} (default: hybrid).")
  Algorithm algorithm = Algorithm.HYBRID;

  @Option(names = "--format", paramLabel = "FORMAT", description = "table, json or csv.")
  Format format = Format.TABLE;

  @Mixin ReportOption report = new ReportOption();

  @Override
  public Integer call() throws IOException, Worker.FaultException {
    try (Terminal terminal = new Terminal(requireNonNull(spec));
        Lab lab = new Lab()) {
      Trace trace =
          Batching.grouped(
              workload == null
                  ? Batching.churn()
                  : new Inputs(new WorkloadOptions(), terminal::warn).read(workload));
      if (!Backend.FFM.isAvailable())
        terminal.warn("leaving out ffm, which needs Java 22 or later");
      terminal.expect(Overhead.steps());
      OverheadResults results =
          new OverheadResults(
              trace, algorithm, new Overhead(lab, terminal, algorithm, trace).run());
      terminal.print(format.print(results));
      report.write(results::page);
      return Main.DONE;
    }
  }
}
