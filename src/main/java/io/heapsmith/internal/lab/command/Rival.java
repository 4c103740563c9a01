package io.heapsmith.internal.lab.command;

import io.heapsmith.internal.lab.measure.Entrant.Peer;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/**
 * A malloc with its settings.
 *
 * @param settings environment variables, each as NAME=VALUE
 */
public record Rival(String name, Peer peer, List<String> settings) {
  /** What each malloc's manual offers for giving memory back. snmalloc has no settings. */
  private static final Map<String, List<String>> TUNINGS =
      Map.of(
          "glibc",
          List.of("MALLOC_ARENA_MAX=2", "MALLOC_TRIM_THRESHOLD_=131072"),
          // The second is the name that mimalloc 2.0 has for the first.
          "mimalloc",
          List.of("MIMALLOC_PURGE_DELAY=0", "MIMALLOC_DECOMMIT_DELAY=0"),
          "jemalloc",
          List.of("MALLOC_CONF=background_thread:true,dirty_decay_ms:1000,muzzy_decay_ms:0"),
          "tcmalloc",
          List.of("TCMALLOC_RELEASE_RATE=10", "TCMALLOC_AGGRESSIVE_DECOMMIT=true"),
          "heapsmith-malloc",
          List.of("HEAPSMITH_BACKGROUND=1"));

  public static Rival plain(Peer peer) {
    return new Rival(peer.name(), peer, List.of());
  }

  public static Optional<Rival> tuned(Peer peer) {
    return Optional.ofNullable(TUNINGS.get(peer.name()))
        .map(settings -> new Rival(peer.name() + "-tuned", peer, settings));
  }

  /** For a program that is linked to another malloc, glibc's too must be preloaded. */
  Rival withGlibcAs(String libraries) {
    return peer.equals(Peer.GLIBC)
        ? new Rival(name, new Peer(peer.name(), libraries, ""), settings)
        : this;
  }
}
