package io.heapsmith.internal.lab.report;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;
import io.heapsmith.internal.lab.measure.Entrant;
import org.jspecify.annotations.Nullable;

/** A few lines that select an allocator. */
record Snippet(String caption, String code) {
  /** With no backend, the default. */
  static Snippet java(Algorithm algorithm, @Nullable Backend backend, long capacity) {
    return new Snippet(
        algorithm + " from Java",
        "Heap heap = Heap.builder()\n"
            + ("    .algorithm(Algorithm." + algorithm.name() + ")\n")
            + (backend != null ? "    .backend(Backend." + backend.name() + ")\n" : "")
            + ("    .capacity(" + literal(capacity) + ").build();"));
  }

  static Snippet c(Algorithm algorithm, long capacity) {
    return new Snippet(
        algorithm + " from C",
        "#include <heapsmith.h>\n\nheapsmith_heap heap;\n"
            + ("heapsmith_map(&heap, HEAPSMITH_"
                + algorithm.name()
                + ", "
                + literal(capacity)
                + ");"));
  }

  static Snippet peer(Entrant.Peer peer) {
    return new Snippet(
        peer.name() + " for any program",
        peer.library() == null
            ? "// It is the system's own.\nvoid *block = malloc(size);"
            : "# Debian: apt install "
                + peer.debianPackage()
                + "\nLD_PRELOAD="
                + peer.library()
                + " ./app");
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
