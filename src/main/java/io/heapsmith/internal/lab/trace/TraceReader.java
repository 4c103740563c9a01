package io.heapsmith.internal.lab.trace;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.Stream;

/**
 * Reads malloc-lab traces, mtrace logs and valgrind logs, as docs/traces.md describes them. Input
 * that cannot be used is a {@link BadInputException}. Warnings come after a successful read, one
 * line for each kind.
 */
public final class TraceReader {
  private TraceReader() {}

  /** Reads a file or a pipe. The trace takes the file's name, less .gz and the extension. */
  public static Trace read(Path file, Consumer<String> warnings) {
    try (InputStream in = Files.newInputStream(file)) {
      return read(in, TraceFiles.traceName(file), file.toString(), warnings);
    } catch (IOException e) {
      throw unreadable(new Source(file.toString()), e);
    }
  }

  /**
   * Reads a stream, and leaves it open.
   *
   * @param name the trace's name
   * @param source what messages call the stream
   */
  public static Trace read(InputStream in, String name, String source, Consumer<String> warnings) {
    Source messages = new Source(source);
    Trace trace;
    try (DecodedInput text = new DecodedInput(in)) {
      trace = load(new LineReader(text, messages), name, messages);
    } catch (IOException e) {
      throw unreadable(messages, e);
    }
    messages.reportWarnings(warnings);
    return trace;
  }

  /** The files directly in a folder that may be traces, sorted by name; at least one. */
  public static List<Path> filesIn(Path folder) {
    Source source = new Source(folder.toString());
    try (Stream<Path> entries = Files.list(folder)) {
      List<Path> files = entries.filter(TraceFiles::mayHoldTrace).sorted().toList();
      if (files.isEmpty()) {
        throw source.error("the folder holds no trace files");
      }
      return files;
    } catch (IOException e) {
      throw unreadable(source, e);
    } catch (UncheckedIOException e) {
      throw unreadable(source, e.getCause() == null ? e : e.getCause());
    }
  }

  private static Trace load(LineReader lines, String name, Source source) throws IOException {
    try {
      return new TraceLoader(lines, source).load(name);
    } catch (OutOfMemoryError e) {
      // Safe to go on: the arrays that filled the heap became garbage with the loader.
      throw source.errorAt(
          lines.line().number(), "the trace does not fit in the Java heap; raise -Xmx");
    }
  }

  private static BadInputException unreadable(Source source, Exception cause) {
    if (cause instanceof NoSuchFileException) {
      return source.error("no such file or folder", cause);
    }
    if (cause instanceof AccessDeniedException) {
      return source.error("permission denied", cause);
    }
    if (cause instanceof NotDirectoryException) {
      return source.error("is not a folder", cause);
    }
    String reason = cause instanceof FileSystemException e ? e.getReason() : cause.getMessage();
    return source.error(reason == null ? "cannot be read" : "cannot be read: " + reason, cause);
  }
}
