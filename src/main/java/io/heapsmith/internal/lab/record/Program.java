package io.heapsmith.internal.lab.record;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.heapsmith.internal.binding.NativeFiles;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The command to record. */
final class Program {
  private static final String PRELOAD = "LD_PRELOAD";
  private static final char UNDECODABLE = '\uFFFD';

  private static final int MOST_WORDS_LOOKED_UP = 50;

  private final List<String> words;

  Program(List<String> words) {
    this.words = List.copyOf(words);
  }

  String name() {
    return words.get(0);
  }

  /** Starts it on this process's own streams. The recorder goes before any other preload. */
  Process start(Path recorder) throws IOException {
    ProcessBuilder builder = new ProcessBuilder(words).inheritIO();
    if (words.stream().anyMatch(word -> word.indexOf(UNDECODABLE) >= 0)) {
      builder.command("/bin/sh", writeScript(recorder).toString(), recorder.toString());
    } else {
      builder.environment().merge(PRELOAD, recorder.toString(), (old, own) -> own + ":" + old);
    }
    try {
      return builder.start();
    } catch (IOException e) {
      // The system's words end the message, as "error=2, WORDS" or as "error: 2 (WORDS)".
      String cause = String.valueOf(e.getMessage()).replaceFirst("(?s).*\\d,? \\(?([^)]*).*", "$1");
      throw new BadInputException("cannot run " + name() + ": " + cause, e);
    }
  }

  /**
   * Java garbles an argument that is not text in the locale's encoding, such as any accented letter
   * under {@code LANG=C}. The kernel still has the bytes, and a script can pass them on.
   */
  private Path writeScript(Path recorder) throws IOException {
    String command =
        wordsAsBytes().stream()
            .map(word -> "'" + word.replace("'", "'\\''") + "'")
            .collect(Collectors.joining(" "));
    return Files.writeString(
        recorder.resolveSibling("command"),
        "export LD_PRELOAD=\"$1${LD_PRELOAD:+:$LD_PRELOAD}\"\nexec " + command + "\n",
        ISO_8859_1);
  }

  /** The end of this JVM's command line, with a char for each byte. */
  private List<String> wordsAsBytes() throws IOException {
    String[] given = Files.readString(Path.of("/proc/self/cmdline"), ISO_8859_1).split("\0", -1);
    int end = given.length - 1;
    List<String> tail = List.of(given).subList(Math.max(end - words.size(), 0), end);
    // They differ if Java took its arguments from an @file.
    if (!asciiOf(tail).equals(asciiOf(words)))
      throw new BadInputException("an argument of " + name() + " is not text in this locale");
    return tail;
  }

  private static String asciiOf(List<String> words) {
    return String.join("\0", words).replaceAll("\\P{ASCII}", "");
  }

  /** Why the recorder did not start in this program. */
  String whyNotRecorded() {
    return obstacleIn(name())
        .orElse("the recorder did not start in " + name() + "; " + NativeFiles.FOLDER_ADVICE);
  }

  /** A wrapper such as {@code env} is recorded, though what it goes on to run may not be. */
  Optional<String> obstacleInArguments() {
    return words.stream()
        .skip(1)
        .flatMap(word -> Stream.of(word.split("[\\s;&|]+")))
        .filter(word -> word.indexOf(UNDECODABLE) < 0 && !word.matches(".*\\.so(\\.\\d+)*"))
        .distinct()
        .limit(MOST_WORDS_LOOKED_UP)
        .flatMap(word -> obstacleIn(word).stream())
        .findFirst();
  }

  private static Optional<String> obstacleIn(String name) {
    return find(name).flatMap(Executable::obstacle).map(obstacle -> name + " " + obstacle);
  }

  private static Optional<Path> find(String name) {
    Stream<File> candidates =
        name.contains("/")
            ? Stream.of(new File(name))
            : Stream.of(System.getenv().getOrDefault("PATH", "").split(":", -1))
                .map(folder -> new File(folder.isEmpty() ? "." : folder, name));
    return candidates
        .filter(file -> file.isFile() && file.canExecute())
        .findFirst()
        .map(File::toPath);
  }
}
