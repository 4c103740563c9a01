package io.heapsmith.internal.lab.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.heapsmith.internal.lab.measure.Lab;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** The native helper, native/launch/launch.c, unpacked in a folder where scratch files may go. */
public record Launch(Path helper) {
  public static final String FILE = Lab.LAUNCH;

  /** What keeps a preloaded library out of the first of these programs that has an obstacle. */
  public Optional<String> obstacleIn(List<String> programs) throws IOException {
    ProcessBuilder check = new ProcessBuilder(helper.toString(), "check");
    check.command().addAll(programs);
    Process process = check.redirectError(ProcessBuilder.Redirect.DISCARD).start();
    String found = new String(process.getInputStream().readAllBytes(), UTF_8).strip();
    return found.isEmpty() ? Optional.empty() : Optional.of(found);
  }

  /** The words that start the command with a library before any other preload. */
  public List<String> run(Path library, Command command) throws IOException {
    return words(command, "run", library.toString());
  }

  /** The words that measure the command with this preload alone, or with none. */
  List<String> time(
      @Nullable String library, @Nullable Duration limit, boolean keepsOutput, Command command)
      throws IOException {
    long milliseconds = limit == null ? 0 : limit.toMillis();
    return words(
        command,
        "time",
        Objects.requireNonNullElse(library, ""),
        "" + milliseconds,
        keepsOutput ? "keep" : "drop");
  }

  // A script can pass on the bytes that Java cannot.
  private List<String> words(Command command, String... options) throws IOException {
    List<String> words = new ArrayList<>(List.of(helper.toString()));
    words.addAll(List.of(options));
    if (command.isGarbled()) {
      String text = "exec \"$@\" " + Command.quoted(command.bytes()) + "\n";
      Path script = Files.writeString(helper.resolveSibling("command"), text, ISO_8859_1);
      words.addAll(0, List.of("/bin/sh", script.toString()));
    } else {
      words.addAll(command.words());
    }
    return words;
  }
}
