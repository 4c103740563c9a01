package io.heapsmith.internal.lab.cli;

import static java.util.Objects.requireNonNull;

import io.heapsmith.internal.lab.record.Recording;
import io.heapsmith.internal.lab.report.Text;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.IModelTransformer;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

@Command(
    name = "record",
    description = "Runs a program, and writes its malloc, realloc and free calls as a trace.",
    modelTransformer = RecordCommand.OptionsComeFirst.class,
    footer = {
      "",
      "Example: heapsmith record -o git.rep -- git log -p",
      "",
      "Exit status: the program's own, or 2 if it could not be recorded."
    })
final class RecordCommand implements Callable<Integer> {
  private static final int MOST_LISTED = 5;

  @Spec @Nullable CommandSpec spec;

  @Option(
      names = {"-o", "--output"},
      required = true,
      paramLabel = "FILE",
      description =
          "The trace, gzipped if it is named .gz. Other processes get NAME.PROGRAM.PID.rep beside it.")
  @Nullable Path output;

  @Parameters(
      arity = "1..*",
      paramLabel = "COMMAND",
      description = "A dynamically linked program, and its arguments.")
  List<String> command = new ArrayList<>();

  @Override
  public Integer call() throws IOException {
    Terminal terminal = new Terminal(requireNonNull(spec));
    Recording recording = Recording.of(command, requireNonNull(output), terminal::warn);
    List<Recording.Saved> traces = recording.traces();
    traces.stream().limit(MOST_LISTED).map(RecordCommand::summary).forEach(terminal::warn);
    if (traces.size() > MOST_LISTED)
      terminal.warn("and " + Text.count(traces.size() - MOST_LISTED) + " more beside them");
    return recording.failed() && recording.status() == Main.DONE
        ? Main.BAD_INPUT
        : recording.status();
  }

  private static String summary(Recording.Saved trace) {
    return "wrote %s: %s %s of %s"
        .formatted(
            trace.file(),
            Text.count(trace.calls()),
            trace.calls() == 1 ? "call" : "calls",
            trace.program());
  }

  /** Whatever follows the program's name is the program's, even with no {@code --}. */
  static final class OptionsComeFirst implements IModelTransformer {
    @Override
    public CommandSpec transform(CommandSpec command) {
      command.parser().stopAtPositional(true);
      return command;
    }
  }
}
