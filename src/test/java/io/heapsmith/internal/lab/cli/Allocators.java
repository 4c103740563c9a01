package io.heapsmith.internal.lab.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;

/** The specimens in source form, and a shell to build things with. */
final class Allocators {
  private Allocators() {}

  static Path source(String name) {
    return Path.of("native/test/plugins/solutions", name);
  }

  /** Such as "older.c:51", for the line with that comment. */
  static String lineWith(String name, String comment) throws IOException {
    List<String> lines = Files.readAllLines(source(name));
    String line = lines.stream().filter(text -> text.endsWith(comment)).findAny().orElseThrow();
    return name + ":" + (lines.indexOf(line) + 1);
  }

  static Run shell(String script, Object... arguments) throws Exception {
    ProcessBuilder command = new ProcessBuilder("sh", "-c", "ulimit -c 0; " + script, "sh");
    for (Object argument : arguments) command.command().add(argument.toString());
    Process process = command.redirectErrorStream(true).start();
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    return new Run(process.waitFor(), output, "");
  }

  static Path library(Path source, Path library, String flags) throws Exception {
    Run compiler = shell("cc -shared -fPIC -w " + flags + " \"$1\" -o \"$2\"", source, library);
    assertThat(compiler.status()).as(compiler.out()).isZero();
    return library;
  }
}
