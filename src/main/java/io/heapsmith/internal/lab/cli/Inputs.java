package io.heapsmith.internal.lab.cli;

import static java.util.Objects.requireNonNull;

import io.heapsmith.internal.lab.trace.BadInputException;
import io.heapsmith.internal.lab.trace.Trace;
import io.heapsmith.internal.lab.trace.TraceFolder;
import io.heapsmith.internal.lab.trace.TraceReader;
import io.heapsmith.internal.lab.trace.Workload;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** Turns a command's arguments into traces. */
final class Inputs {
  /** Real programs' traces that travel in the jar. */
  static final List<String> BUNDLED = List.of("gcc", "git", "javac", "perl");

  private final WorkloadOptions options;
  private final Consumer<String> warnings;

  Inputs(WorkloadOptions options, Consumer<String> warnings) {
    this.options = options;
    this.warnings = warnings;
  }

  /** Reads them all now, so that a bad file is refused before any time is spent on the others. */
  List<Trace> readAll(List<String> arguments) throws IOException {
    List<Trace> traces = new ArrayList<>();
    if (arguments.isEmpty()) {
      for (String name : BUNDLED) traces.add(bundled(name));
    }
    for (String argument : arguments) {
      if (Files.isDirectory(Path.of(argument)) && Workload.named(argument).isEmpty()) {
        traces.addAll(TraceFolder.read(Path.of(argument), warnings));
      } else {
        traces.add(read(argument));
      }
    }
    return withDistinctNames(traces);
  }

  /** A file of that name comes before a workload or a bundled trace. */
  Trace read(String argument) throws IOException {
    if (argument.equals("-"))
      return TraceReader.read(System.in, "stdin", "standard input", warnings);
    Path file = Path.of(argument);
    if (Files.exists(file) && !Files.isDirectory(file)) return TraceReader.read(file, warnings);
    Workload workload = Workload.named(argument).orElse(null);
    if (workload != null)
      return options.generate(
          workload, Objects.requireNonNullElse(options.heap, workload.largestHeap()));
    if (BUNDLED.contains(argument)) return bundled(argument);
    if (Files.exists(file) || argument.contains(".") || argument.contains("/"))
      return TraceReader.read(file, warnings);
    throw new BadInputException(
        argument
            + ": no such file, nor one of the workloads "
            + Stream.concat(Stream.of(Workload.values()), BUNDLED.stream())
                .map(Object::toString)
                .collect(Collectors.joining(", ")));
  }

  /** Whether an argument stands for calls to replay. A pipe can be read only once, so it counts. */
  static boolean namesCalls(String argument) {
    File file = new File(argument);
    if (file.isFile()) return TraceReader.holdsCalls(file.toPath());
    return file.exists()
        || argument.equals("-")
        || BUNDLED.contains(argument)
        || Workload.named(argument).isPresent();
  }

  private Trace bundled(String name) throws IOException {
    try (InputStream in =
        requireNonNull(
            Inputs.class.getResourceAsStream("/io/heapsmith/traces/" + name + ".rep.gz"))) {
      return TraceReader.read(in, name, name, warnings);
    }
  }

  private static List<Trace> withDistinctNames(List<Trace> traces) {
    Set<String> taken = new HashSet<>();
    return traces.stream().map(trace -> trace.named(distinct(trace.name(), taken))).toList();
  }

  /** Numbers a name that is taken, and takes it. */
  static String distinct(String name, Set<String> taken) {
    String candidate = name;
    for (int number = 2; !taken.add(candidate); number++) candidate = name + " (" + number + ")";
    return candidate;
  }
}
