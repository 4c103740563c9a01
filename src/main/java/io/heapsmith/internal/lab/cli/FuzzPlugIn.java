package io.heapsmith.internal.lab.cli;

import io.heapsmith.internal.lab.fuzz.Diagnosis;
import io.heapsmith.internal.lab.fuzz.Failure;
import io.heapsmith.internal.lab.fuzz.Fault;
import io.heapsmith.internal.lab.fuzz.PlugInSubject;
import io.heapsmith.internal.lab.fuzz.Program;
import io.heapsmith.internal.lab.fuzz.Reproducer;
import io.heapsmith.internal.lab.plugin.PlugIn;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;

/** Shows a plug-in's faults, each with where it happens and how to see it again. */
final class FuzzPlugIn {
  private final PlugIn plugIn;
  private final PlugInSubject subject;
  private final FuzzReport report;
  private final boolean savesPrograms;

  FuzzPlugIn(PlugIn plugIn, PlugInSubject subject, FuzzReport report, boolean savesPrograms) {
    this.plugIn = plugIn;
    this.subject = subject;
    this.report = report;
    this.savesPrograms = savesPrograms;
  }

  /** {@code command} is fuzz with the options that a replay needs. */
  void show(List<Fault> faults, String command) {
    for (Fault fault : faults) {
      Failure failure = fault.failure();
      report.explain(failure, Diagnosis.of(subject, failure));
      report.reproducer(new Reproducer(null, failure.scenario()), failure, name(), command);
      if (savesPrograms) saveProgram(failure);
      if (fault.omission() != null) report.line("the search went on without " + fault.omission());
    }
    if (faults.isEmpty()) return;
    report.line("");
    if (faults.stream().limit(faults.size() - 1L).anyMatch(Fault::mayCauseOthers))
      report.line("One mistake can show in several ways, so mend the first and run again.");
    if (!savesPrograms) report.line("For a C program to run under gdb, add --save-c.");
  }

  void showReplayed(Failure failure) {
    report.explain(failure, Diagnosis.of(subject, failure));
    if (savesPrograms) saveProgram(failure);
  }

  private void saveProgram(Failure failure) {
    try {
      Path source = report.files.save(name(), ".c", Program.of(subject, failure));
      Path glue = report.files.saveGlue(name(), plugIn.recipe());
      Path program =
          source.resolveSibling(String.valueOf(source.getFileName()).replaceFirst("\\.c$", ".out"));
      report.line(
          "build it:  " + Shell.join(plugIn.recipe().programCommand(glue, source, program)));
      report.line("debug it:  " + Shell.join(List.of("gdb", "-ex", "run", program.toString())));
    } catch (IOException e) {
      report.couldNotSave("program", e);
    }
  }

  private String name() {
    return plugIn.name().replaceFirst("\\.(so(\\.\\d+)*|c|cc|cpp|cxx)$", "");
  }
}
