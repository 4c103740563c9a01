package io.heapsmith.internal.lab.inspect;

import java.util.List;

/** Which malloc a process runs on, by the libraries that it has mapped. The first found wins. */
enum MallocKind {
  HEAPSMITH("Heapsmith", "libheapsmith-malloc"),
  JEMALLOC("jemalloc", "libjemalloc.so"),
  TCMALLOC("tcmalloc", "libtcmalloc"),
  MIMALLOC("mimalloc", "libmimalloc"),
  SNMALLOC("snmalloc", "libsnmalloc"),
  MUSL("musl", "ld-musl"),
  GLIBC("glibc", "libc");

  final String label;
  private final String library;

  MallocKind(String label, String library) {
    this.label = label;
    this.library = library;
  }

  static MallocKind of(List<Mapping> mappings) {
    for (MallocKind kind : values()) {
      if (mappings.stream().anyMatch(mapping -> mapping.fileName().startsWith(kind.library)))
        return kind;
    }
    return GLIBC;
  }

  /** Whether the JVM's figures, which come from mallinfo, are about this malloc. */
  boolean answersMallinfo() {
    return this == GLIBC || this == HEAPSMITH;
  }
}
