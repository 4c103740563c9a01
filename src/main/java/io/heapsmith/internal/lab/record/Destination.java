package io.heapsmith.internal.lab.record;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.AccessDeniedException;
import java.nio.file.FileSystemException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.UUID;
import java.util.zip.GZIPInputStream;
import java.util.zip.GZIPOutputStream;
import java.util.zip.ZipException;

/** Where traces go: the file that the user named, and others beside it. */
final class Destination {
  private static final int BUFFER_BYTES = 1 << 16;

  private final Path named;
  private final boolean gzipped;

  /** Refuses now, not after a long run, a file that could not be written. */
  Destination(Path named) {
    this.named = named;
    this.gzipped = named.toString().matches("(?is).*\\.gz");
    if (named.toString().equals("-")) throw refusal("standard output belongs to the program");
    if (named.toString().matches("(?is).*\\.(zst|xz|bz2|zip)"))
      throw refusal("a trace is plain, or gzipped if its name ends in .gz");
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

  private boolean holdsSomethingElse(Path file) throws IOException {
    if (!Files.exists(file) || Files.size(file) == 0 || file.toString().endsWith(extension()))
      return false;
    try (InputStream raw = Files.newInputStream(file);
        InputStream in = gzipped ? new GZIPInputStream(raw) : raw) {
      return !new String(in.readNBytes(64), US_ASCII).matches("(?s)(\\d+\n){4}a .*");
    } catch (ZipException | EOFException notGzip) {
      return true;
    }
  }

  private String extension() {
    return gzipped ? ".rep.gz" : ".rep";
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
            String.valueOf(named.getFileName()).replaceFirst("(\\.rep)?(\\.(?i:gz))?$", ""),
            log.program().replaceAll("[^\\w+-]", "_"),
            String.valueOf(log.pid()));
    Path file = named.resolveSibling(stem + extension());
    for (int copy = 2; Files.exists(file, LinkOption.NOFOLLOW_LINKS); copy++)
      file = named.resolveSibling(stem + "-" + copy + extension());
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

  // The header is known only at the end, so a gzipped trace is written plain first.
  private long save(EventLog log, Path file) throws IOException {
    Path plain = Files.createFile(draftFor(file));
    Path packed = draftFor(file);
    try {
      long calls = log.convert(plain);
      if (calls == 0) return 0;
      if (gzipped) gzip(plain, packed);
      Files.move(gzipped ? packed : plain, file, StandardCopyOption.ATOMIC_MOVE);
      return calls;
    } finally {
      Files.deleteIfExists(plain);
      Files.deleteIfExists(packed);
    }
  }

  private static void gzip(Path plain, Path packed) throws IOException {
    try (OutputStream raw = Files.newOutputStream(packed, StandardOpenOption.CREATE_NEW);
        OutputStream out = new GZIPOutputStream(raw, BUFFER_BYTES)) {
      Files.copy(plain, out);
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
