package io.heapsmith.internal.lab.measure;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heapsmith.internal.binding.NativeFiles;
import io.heapsmith.internal.lab.measure.Entrant.Peer;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Finds the mallocs that can be preloaded here. */
public final class PeerFinder {
  /** What a build from source calls each library. */
  private static final Map<String, List<String>> OTHER_NAMES =
      Map.of(
          "mimalloc", List.of("libmimalloc.so.3", "libmimalloc.so"),
          "jemalloc", List.of("libjemalloc.so"),
          "tcmalloc", List.of("libtcmalloc.so.4"),
          "snmalloc", List.of("libsnmalloc.so"));

  private final Lab lab;

  public PeerFinder(Lab lab) {
    this.lab = lab;
  }

  /** Warns of each that is missing and easy to get. */
  public List<Peer> installed(Consumer<String> warnings) throws IOException {
    List<Peer> installed = new ArrayList<>();
    for (Peer peer : Peer.ALL) {
      Optional<Peer> found = find(peer);
      if (found.isPresent()) {
        installed.add(found.get());
      } else if (peer.equals(Peer.HEAPSMITH)) {
        warnings.accept(
            "%s cannot be preloaded from %s; name a folder with no space or colon in -Dheapsmith.tmpdir=FOLDER"
                .formatted(peer.name(), NativeFiles.folder()));
      } else if (!peer.debianPackage().isEmpty()) {
        warnings.accept(
            peer.name() + " is not installed; on Debian: apt install " + peer.debianPackage());
      }
    }
    return installed;
  }

  private Optional<Peer> find(Peer peer) throws IOException {
    String usual;
    try {
      usual = lab.preloadFor(peer);
    } catch (UnsatisfiedLinkError notBuilt) {
      return Optional.empty();
    }
    if (usual == null) return Optional.of(peer);
    Optional<String> path = locate(usual);
    if (path.isPresent() && (peer.equals(Peer.HEAPSMITH) || isPackaged(path.get())))
      return Optional.of(peer);
    if (peer.equals(Peer.HEAPSMITH)) return Optional.empty();
    List<String> names = new ArrayList<>(List.of(usual));
    names.addAll(OTHER_NAMES.getOrDefault(peer.name(), List.of()));
    for (String name : names) {
      if (path.isEmpty()) path = locate(name);
      if (path.isEmpty()) path = locate("/usr/local/lib/" + name);
    }
    return path.map(library -> new Peer(peer.name(), library, ""));
  }

  private static boolean isPackaged(String path) {
    return path.matches("(/usr)?/lib(64)?/.*");
  }

  /**
   * The full path of a library, if preloading it replaces malloc. The loader only warns of one that
   * is missing, and some builds export no malloc; glibc would then run in its name.
   */
  public Optional<String> locate(String library) throws IOException {
    ProcessBuilder probe = new ProcessBuilder(lab.nativeFile(Lab.LAUNCH).toString(), "malloc");
    probe.environment().put("LD_PRELOAD", library);
    File answer = lab.scratch("malloc").toFile();
    Process process =
        probe.redirectOutput(answer).redirectError(ProcessBuilder.Redirect.DISCARD).start();
    process
        .onExit()
        .completeOnTimeout(process, Lab.START_LIMIT.toSeconds(), TimeUnit.SECONDS)
        .join();
    if (process.destroyForcibly().onExit().join().exitValue() != 0) return Optional.empty();
    return new String(Files.readAllBytes(answer.toPath()), UTF_8)
        .lines()
        .filter(path -> path.equals(library) || path.endsWith("/" + library))
        .map(path -> new File(path).getAbsolutePath())
        .findFirst();
  }
}
