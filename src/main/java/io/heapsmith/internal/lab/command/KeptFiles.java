package io.heapsmith.internal.lab.command;

import io.heapsmith.internal.binding.NativeFiles;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermission;
import java.nio.file.attribute.PosixFilePermissions;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;

/**
 * Native files that stay after this JVM has gone, for the programs that a command starts later.
 * Each lies in a folder named after its contents, so one version never replaces another.
 */
final class KeptFiles {
  // Others may read, since a service may start its workers as another user.
  private static final Set<PosixFilePermission> OURS_TO_WRITE =
      PosixFilePermissions.fromString("rwxr-xr-x");
  private static final int WRITABLE_BY_OTHERS = 0022;
  private static final int DIGEST_BYTES = 8;

  private KeptFiles() {}

  static Path keep(String name) throws IOException {
    int user = (int) Files.getAttribute(Path.of("/proc/self"), "unix:uid");
    List<String> problems = new ArrayList<>();
    for (Path folder : folders(user)) {
      try {
        return keepIn(folder, name, user);
      } catch (IOException e) {
        problems.add(folder + " (" + e.getMessage() + ")");
      } catch (UnsatisfiedLinkError e) {
        throw new BadInputException(String.valueOf(e.getMessage()), e);
      }
    }
    throw new BadInputException(
        "cannot keep %s in %s; name another folder with -Dheapsmith.tmpdir=FOLDER"
            .formatted(name, String.join(" or ", problems)));
  }

  // The cache comes first, since the temporary folder may be swept while a service still runs.
  private static List<Path> folders(int user) {
    Path temporary = NativeFiles.folder().resolve("heapsmith-user-" + user);
    String cache = System.getenv().getOrDefault("XDG_CACHE_HOME", "");
    if (!cache.startsWith("/")) cache = System.getenv().getOrDefault("HOME", "?") + "/.cache";
    return System.getProperty("heapsmith.tmpdir") != null || !cache.startsWith("/")
        ? List.of(temporary)
        : List.of(Path.of(cache, "heapsmith"), temporary);
  }

  private static Path keepIn(Path folder, String name, int user) throws IOException {
    if (folder.toString().matches("(?s).*[ :].*"))
      throw new IOException("LD_PRELOAD cannot name a path with a space or a colon");
    Path draft = Files.createTempFile(ownFolder(folder, user), name, "");
    try {
      NativeFiles.extract(name, draft);
      Files.setPosixFilePermissions(draft, OURS_TO_WRITE);
      if (!Files.isExecutable(draft)) throw new IOException("code cannot run from there");
      Path kept = ownFolder(folder.resolve(digestOf(draft)), user).resolve(name);
      if (!Files.isExecutable(kept) || Files.mismatch(draft, kept) >= 0)
        Files.move(draft, kept, StandardCopyOption.ATOMIC_MOVE);
      return kept;
    } finally {
      Files.deleteIfExists(draft);
    }
  }

  /** Whoever can write there could put code into the user's programs. */
  private static Path ownFolder(Path folder, int user) throws IOException {
    Files.createDirectories(folder, PosixFilePermissions.asFileAttribute(OURS_TO_WRITE));
    int owner = (int) Files.getAttribute(folder, "unix:uid", LinkOption.NOFOLLOW_LINKS);
    int mode = (int) Files.getAttribute(folder, "unix:mode");
    if (owner != user || (mode & WRITABLE_BY_OTHERS) != 0)
      throw new IOException("another user can write there");
    return folder;
  }

  private static String digestOf(Path file) throws IOException {
    try {
      byte[] digest = MessageDigest.getInstance("SHA-256").digest(Files.readAllBytes(file));
      return HexFormat.of().formatHex(digest, 0, DIGEST_BYTES);
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java has SHA-256", e);
    }
  }
}
