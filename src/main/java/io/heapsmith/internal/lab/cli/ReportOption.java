package io.heapsmith.internal.lab.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.heapsmith.internal.lab.report.Page;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.UUID;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.ParameterException;
import picocli.CommandLine.Spec;

/** The {@code --report} flag. A path that will not do is refused before anything is measured. */
final class ReportOption {
  @Spec @Nullable CommandSpec spec;

  private @Nullable Path file;

  @Option(
      names = "--report",
      paramLabel = "FILE.html",
      description = "Also write the results, with charts, as one HTML file.")
  void choose(Path given) throws IOException {
    Path target = Files.isRegularFile(given) ? given.toRealPath() : given.toAbsolutePath();
    String problem = problemWith(target);
    if (problem != null)
      throw new ParameterException(
          requireNonNull(spec).commandLine(), "--report " + given + ": " + problem);
    file = target;
  }

  private static @Nullable String problemWith(Path target) throws IOException {
    Path folder = target.getParent();
    if (folder == null || Files.isDirectory(target)) return "it is a folder";
    if (!Files.isDirectory(folder)) return "there is no folder " + folder;
    if (Files.exists(target) && !Files.isWritable(target)) return "it cannot be written to";
    if (!isDevice(target) && !Files.isWritable(folder)) return "its folder cannot be written to";
    // Leaving out the name, as in "compare --report app.rep", must not cost a trace.
    if (Files.isRegularFile(target)
        && Files.size(target) > 0
        && !target.toString().matches("(?is).*\\.html?"))
      return "it exists, and only a file named .html is replaced";
    return null;
  }

  private static boolean isDevice(Path target) {
    return Files.exists(target) && !Files.isRegularFile(target);
  }

  boolean isWanted() {
    return file != null;
  }

  /** Does nothing without the flag. An older report stays whole unless this one is. */
  void write(Supplier<Page> page) {
    if (file == null) return;
    byte[] html = page.get().html().getBytes(UTF_8);
    try {
      if (isDevice(file)) {
        Files.write(file, html);
      } else {
        replace(file, html);
      }
    } catch (IOException e) {
      throw new BadInputException("cannot write " + file + ": " + e.getMessage(), e);
    }
  }

  private static void replace(Path target, byte[] contents) throws IOException {
    Path draft = target.resolveSibling(".heapsmith-" + UUID.randomUUID() + ".html");
    try {
      Files.write(draft, contents, StandardOpenOption.CREATE_NEW);
      Files.move(draft, target, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(draft);
    }
  }
}
