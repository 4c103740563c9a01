package io.heapsmith.internal.lab.trace;

import java.io.IOException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Consumer;

/** Reads the traces in a folder and its sub-folders. What is no trace is skipped with a note. */
public final class TraceFolder {
  private static final int MOST_NOTES = 10;

  private final Consumer<String> warnings;
  private final List<Trace> traces = new ArrayList<>();
  private final Set<Path> visited = new HashSet<>();
  private int skipped;

  private TraceFolder(Consumer<String> warnings) {
    this.warnings = warnings;
  }

  /** At least one, sorted by path, each named after its path within the folder. */
  public static List<Trace> read(Path folder, Consumer<String> warnings) {
    TraceFolder reading = new TraceFolder(warnings);
    reading.readAll(reading.entriesOf(folder), "");
    if (reading.skipped > MOST_NOTES)
      warnings.accept("and " + Source.grouped(reading.skipped - MOST_NOTES) + " more are skipped");
    if (reading.traces.isEmpty())
      throw new Source(folder.toString()).error("the folder holds no trace files");
    return reading.traces;
  }

  private void readAll(List<Path> entries, String prefix) {
    for (Path entry : entries) {
      String name = String.valueOf(entry.getFileName());
      Source source = new Source(entry.toString());
      List<Path> inner = List.of();
      try {
        if (TraceFiles.mayHoldTrace(entry)) {
          Trace trace = TraceReader.read(entry, source, warnings);
          traces.add(trace.named(prefix + trace.name()));
        } else if (Files.isDirectory(entry) && !name.startsWith(".")) {
          inner = entriesOf(entry);
        }
      } catch (BadInputException e) {
        // Leaving out a damaged trace would change the means that the user asked for.
        if (source.hasCalls()) throw e;
        if (++skipped <= MOST_NOTES) warnings.accept("skipping " + e.getMessage());
      }
      readAll(inner, prefix + name + "/");
    }
  }

  /** Links may lead to a folder twice, or in a circle; the second time it is empty. */
  private List<Path> entriesOf(Path folder) {
    List<Path> entries = new ArrayList<>();
    try (DirectoryStream<Path> listing = Files.newDirectoryStream(folder)) {
      if (visited.add(folder.toRealPath())) listing.forEach(entries::add);
    } catch (IOException | DirectoryIteratorException e) {
      throw TraceReader.unreadable(new Source(folder.toString()), e);
    }
    Collections.sort(entries);
    return entries;
  }
}
