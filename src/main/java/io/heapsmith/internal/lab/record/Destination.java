package io.heapsmith.internal.lab.record;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.UUID;

/** Where traces go: the file that the user named, and others beside it. */
final class Destination {
  private static final String EXTENSION = ".rep";

  private final Path named;

  /** Refuses now, not after a long run, a file that could not be written. */
  Destination(Path named) {
    this.named = named;
    if (named.toString().equals("-")) throw refusal("standard output belongs to the program");
    if (named.toString().endsWith(".gz")) throw refusal("a trace is plain; gzip it afterwards");
    if (Files.exists(named) && !Files.isRegularFile(named)) throw refusal("not a regular file");
    if (Files.exists(named) && !Files.isWritable(named)) throw refusal("permission denied");
    try {
      // A slip such as "-o app -- ./app" must not cost the program.
      if (holdsSomethingElse(named)) throw refusal("it exists, and is not a trace");
      Files.delete(Files.createFile(draftFor(main())));
    } catch (IOException e) {
      throw refusal(cause(e));
    }
  }

  private static boolean holdsSomethingElse(Path file) throws IOException {
    if (!Files.exists(file) || Files.size(file) == 0 || file.toString().endsWith(EXTENSION))
      return false;
    try (InputStream in = Files.newInputStream(file)) {
      return !new String(in.readNBytes(64), US_ASCII).matches("(?s)(\\d+\n){4}a .*");
    }
  }

  /** Replaces the named file, and only with a whole trace. */
  Recording.Saved saveAsMain(EventLog log) {
    try {
      return new Recording.Saved(named, log.program(), save(log, main()));
    } catch (IOException e) {
      throw refusal(cause(e));
    }
  }

  /** Writes {@code NAME.PROGRAM.PID.rep}, and never over an existing file. */
  Recording.Saved saveBeside(EventLog log) {
    String stem =
        String.join(
            ".",
            String.valueOf(named.getFileName()).replaceFirst("\\.rep$", ""),
            log.program().replaceAll("[^\\w+-]", "_"),
            String.valueOf(log.pid()));
    Path file = named.resolveSibling(stem + EXTENSION);
    for (int copy = 2; Files.exists(file, LinkOption.NOFOLLOW_LINKS); copy++)
      file = named.resolveSibling(stem + "-" + copy + EXTENSION);
    try {
      return new Recording.Saved(file, log.program(), save(log, file));
    } catch (IOException e) {
      throw new BadInputException("cannot write " + file + ": " + cause(e), e);
    }
  }

  /** A symbolic link is written through, not replaced. */
  private Path main() throws IOException {
    return Files.exists(named) ? named.toRealPath() : named;
  }

  private static long save(EventLog log, Path file) throws IOException {
    Path draft = Files.createFile(draftFor(file));
    try {
      long calls = log.convert(draft);
      if (calls > 0) Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE);
      return calls;
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  private static Path draftFor(Path file) {
    return file.resolveSibling(".heapsmith-" + UUID.randomUUID());
  }

  private BadInputException refusal(String cause) {
    return new BadInputException("cannot write " + named + ": " + cause);
  }

  private static String cause(IOException e) {
    if (e instanceof NoSuchFileException) return "no such folder";
    if (e instanceof AccessDeniedException) return "permission denied";
    return String.valueOf(e instanceof FileSystemException f ? f.getReason() : e.getMessage());
  }
}
