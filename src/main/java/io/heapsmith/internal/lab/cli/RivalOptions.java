package io.heapsmith.internal.lab.cli;

import io.heapsmith.internal.lab.command.Rival;
import io.heapsmith.internal.lab.measure.Entrant.Peer;
import io.heapsmith.internal.lab.measure.PeerFinder;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import picocli.CommandLine.Option;

/** The flags that say which mallocs a command runs on. */
final class RivalOptions {
  static final Set<String> FLAGS = Set.of("--malloc", "--only");

  private static final String SETTING = "[A-Za-z_]\\w*=\\P{Cc}*";

  @Option(
      names = "--malloc",
      paramLabel = "'LIBRARY NAME=VALUE...'",
      description =
          "Also run COMMAND on this library, or on a malloc such as jemalloc, with these environment variables. May be repeated.")
  List<String> additions = new ArrayList<>();

  @Option(
      names = "--only",
      split = ",",
      paramLabel = "MALLOC",
      description = "Run COMMAND on these alone, as in glibc,jemalloc-tuned.")
  List<String> only = new ArrayList<>();

  /** Those that ask the least of the user come first. */
  List<Rival> choose(PeerFinder finder, Consumer<String> warnings) throws IOException {
    List<Peer> peers = finder.installed(only.isEmpty() ? warnings : unwanted -> {});
    List<Rival> rivals = new ArrayList<>(peers.stream().map(Rival::plain).toList());
    peers.forEach(peer -> Rival.tuned(peer).ifPresent(rivals::add));
    Set<String> names = new HashSet<>(rivals.stream().map(Rival::name).toList());
    for (String addition : additions) {
      Rival added = parse(addition, peers, finder, names);
      rivals.add(added);
      if (!only.isEmpty() && !only.contains(added.name()))
        warnings.accept(added.name() + " will not run, because --only does not name it");
    }
    for (String name : only) {
      if (!names.contains(name))
        throw new BadInputException(
            "--only %s: the mallocs here are %s"
                .formatted(name, String.join(", ", rivals.stream().map(Rival::name).toList())));
    }
    return rivals.stream().filter(rival -> only.isEmpty() || only.contains(rival.name())).toList();
  }

  private static Rival parse(String given, List<Peer> peers, PeerFinder finder, Set<String> names)
      throws IOException {
    List<String> words = Shell.split(given);
    List<String> settings = words.stream().filter(word -> word.matches(SETTING)).toList();
    List<String> libraries = words.stream().filter(word -> !word.matches(SETTING)).toList();
    if (libraries.size() != 1 || settings.stream().anyMatch(word -> word.startsWith("LD_PRELOAD=")))
      throw new BadInputException(
          "--malloc "
              + given
              + ": expected one library and its settings, as in 'jemalloc MALLOC_CONF=narenas:1'");
    String library = libraries.get(0);
    Optional<Peer> known = peers.stream().filter(peer -> peer.name().equals(library)).findFirst();
    Peer peer = known.isPresent() ? known.get() : find(library, finder);
    String name = peer.name();
    for (int number = 1; !names.add(name); number++)
      name = peer.name() + "-custom" + (number > 1 ? "-" + number : "");
    return new Rival(name, peer, settings);
  }

  private static Peer find(String library, PeerFinder finder) throws IOException {
    File file = new File(library);
    String wanted = file.exists() ? file.toPath().toAbsolutePath().normalize().toString() : library;
    if (wanted.matches("(?s).*[\\s:].*"))
      throw new BadInputException(
          "--malloc " + wanted + ": LD_PRELOAD cannot name a path with a space or a colon");
    String problem =
        file.exists()
            ? "it cannot be preloaded, or does not export malloc"
            : "no such file or installed malloc";
    String path =
        finder
            .locate(wanted)
            .orElseThrow(() -> new BadInputException("--malloc " + library + ": " + problem));
    String name = file.getName().replaceAll("^lib(?=\\w)|(?<=.)\\.so(\\.\\d+)*$", "");
    return new Peer(name.replaceAll("[^\\w.+-]", "_"), path, "");
  }
}
