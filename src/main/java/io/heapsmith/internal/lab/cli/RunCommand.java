package io.heapsmith.internal.lab.cli;

import io.heapsmith.internal.lab.command.Command;
import io.heapsmith.internal.lab.command.Handover;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import picocli.CommandLine;
import picocli.CommandLine.Parameters;

@CommandLine.Command(
    name = "run",
    description = "Runs a program, and all that it starts, on Heapsmith's malloc.",
    modelTransformer = RecordCommand.OptionsComeFirst.class,
    footer = {
      "",
      "Example: heapsmith run -- java -jar service.jar",
      "",
      "Exit status: the program's own, or 2 if it could not be started."
    })
final class RunCommand implements Callable<Integer> {
  @Parameters(
      arity = "1..*",
      paramLabel = "COMMAND",
      description = "A dynamically linked program, and its arguments.")
  List<String> command = new ArrayList<>();

  @Override
  public Integer call() throws IOException {
    throw Handover.to(new Command(command));
  }
}
