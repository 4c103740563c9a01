package io.heapsmith.internal.lab.record;

import io.heapsmith.internal.binding.NativeFiles;
import io.heapsmith.internal.lab.command.Command;
import io.heapsmith.internal.lab.command.Launch;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;

/** The command to record. */
final class Program {
  private static final String PRELOAD = "LD_PRELOAD";

  private final Command command;
  private final Launch launch;

  Program(Command command, Launch launch) {
    this.command = command;
    this.launch = launch;
  }

  /** Starts it on this process's own streams. The recorder goes before any other preload. */
  Process start(Path recorder) throws IOException {
    ProcessBuilder builder = new ProcessBuilder(command.words()).inheritIO();
    if (command.isGarbled()) {
      builder.command(launch.run(recorder, command));
    } else {
      builder.environment().merge(PRELOAD, recorder.toString(), (old, own) -> own + ":" + old);
    }
    try {
      return builder.start();
    } catch (IOException e) {
      // The system's words end the message, as "error=2, WORDS" or as "error: 2 (WORDS)".
      String cause = String.valueOf(e.getMessage()).replaceFirst("(?s).*\\d,? \\(?([^)]*).*", "$1");
      throw new BadInputException("cannot run " + command.name() + ": " + cause, e);
    }
  }

  /** Why the recorder did not start in this program. */
  String whyNotRecorded() throws IOException {
    return launch
        .obstacleIn(List.of(command.name()))
        .orElse(
            "the recorder did not start in " + command.name() + "; " + NativeFiles.FOLDER_ADVICE);
  }

  /** Why the recorder, though it started, saw nothing. */
  String whyNoCalls() throws IOException {
    return launch
        .obstacleIn(List.of(command.name()))
        .orElse(command.name() + " never called malloc, or ran a static program");
  }

  /** A wrapper such as {@code env} is recorded, though what it goes on to run may not be. */
  Optional<String> obstacleInArguments() throws IOException {
    return launch.obstacleIn(command.programsInArguments());
  }
}
