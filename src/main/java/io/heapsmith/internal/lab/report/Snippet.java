package io.heapsmith.internal.lab.report;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;
import io.heapsmith.internal.lab.measure.Entrant;
import org.jspecify.annotations.Nullable;

/** A few lines that select an allocator. */
record Snippet(String caption, String code) {
  static final String ANY_PROGRAM = "./app";

  static Snippet allocator() {
    return new Snippet(
        "Allocator, for Java with threads",
        "Allocator allocator = Allocator.builder().build();\nBlock block = allocator.allocate(size);");
  }

  /** With no backend, the default. */
  static Snippet java(Algorithm algorithm, @Nullable Backend backend, long capacity) {
    return new Snippet(
        algorithm + " from Java, for one owner",
        "Heap heap = Heap.builder()\n"
            + ("    .algorithm(Algorithm." + algorithm.name() + ")\n")
            + (backend != null ? "    .backend(Backend." + backend.name() + ")\n" : "")
            + ("    .capacity(" + literal(capacity) + ").build();"));
  }

  static Snippet c(Algorithm algorithm, long capacity) {
    return new Snippet(
        algorithm + " from C, for one owner",
        "#include <heapsmith.h>\n\nheapsmith_heap heap;\n"
            + ("heapsmith_map(&heap, HEAPSMITH_"
                + algorithm.name()
                + ", "
                + literal(capacity)
                + ");"));
  }

  /** The command is quoted for a shell already. */
  static Snippet peer(Entrant.Peer peer, String command) {
    String caption = peer.name() + ", for any program";
    if (peer.equals(Entrant.Peer.HEAPSMITH))
      return new Snippet(caption, "heapsmith run -- " + command);
    if (peer.library() == null)
      return new Snippet(caption, "# It is the system's own.\n" + command);
    String install =
        peer.debianPackage().isEmpty()
            ? ""
            : "# Debian: apt install " + peer.debianPackage() + "\n";
    return new Snippet(caption, install + "LD_PRELOAD=" + peer.library() + " " + command);
  }

  static Snippet plugIn(Entrant.PlugIn plugIn, long capacity) {
    return new Snippet(
        "From C, linked with " + plugIn.name(),
        "void *heap = allocator_create(memory, "
            + literal(capacity)
            + ");\n"
            + "void *block = allocator_alloc(heap, size);");
  }

  // Reads the same in both languages.
  private static String literal(long bytes) {
    for (int shift = 30; shift > 0; shift -= 10) {
      if (bytes % (1L << shift) == 0) return (bytes >> shift) + " << " + shift;
    }
    return Long.toString(bytes);
  }

  Tag draw() {
    return Tag.of("figure").add(Tag.of("figcaption").text(caption), Tag.of("pre").text(code));
  }
}
