package io.heapsmith.internal.lab.trace;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.NotDirectoryException;
import java.nio.file.Path;
import java.util.function.Consumer;

/**
 * Reads malloc-lab traces and the logs of mtrace, valgrind and heaptrack, as docs/traces.md
 * describes them. Input that cannot be used is a {@link BadInputException}. Warnings come after a
 * successful read, one line for each kind.
 */
public final class TraceReader {
  private TraceReader() {}

  /** Reads a file or a pipe. The trace takes the file's name, less .gz and the extension. */
  public static Trace read(Path file, Consumer<String> warnings) {
    return read(file, new Source(file.toString()), warnings);
  }

  static Trace read(Path file, Source source, Consumer<String> warnings) {
    try (InputStream in = Files.newInputStream(file)) {
      return read(in, TraceFiles.traceName(file), source, warnings);
    } catch (IOException e) {
      throw unreadable(source, e);
    }
  }

  /** Whether a file has calls in it, damaged or not. It is read for that, so it must be no pipe. */
  public static boolean holdsCalls(Path file) {
    Source source = new Source(file.toString());
    try {
      return read(file, source, warning -> {}).calls() > 0;
    } catch (BadInputException e) {
      return source.hasCalls();
    }
  }

  /**
   * Reads a stream, and leaves it open.
   *
   * @param name the trace's name
   * @param source what messages call the stream
   */
  public static Trace read(InputStream in, String name, String source, Consumer<String> warnings) {
    return read(in, name, new Source(source), warnings);
  }

  private static Trace read(
      InputStream in, String name, Source messages, Consumer<String> warnings) {
    Trace trace;
    try (DecodedInput text = new DecodedInput(in)) {
      trace = load(new LineReader(text, messages), name, messages);
    } catch (IOException e) {
      throw unreadable(messages, e);
    }
    messages.reportWarnings(warnings);
    return trace;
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

  static BadInputException unreadable(Source source, Exception cause) {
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
