package io.heapsmith.internal.lab.inspect;

import java.util.Locale;

/** The rows of the table. Together they are all of a process's resident memory. */
enum Part {
  JAVA_HEAP("Java heap", false),
  JVM("the JVM's own", true),
  THREAD_STACKS("thread stacks", true),
  DIRECT_BUFFERS("direct buffers", true),
  MALLOC_LIVE("malloc, live", true),
  MALLOC_FREE("malloc, free but kept", true),
  ALLOCATORS("Heapsmith's allocators", true),
  MAPPED_FILES("mapped files", false),
  REST("what is left", true);

  final String label;

  /** False where the kernel has counted the pages at addresses that are known to be the part's. */
  final boolean estimate;

  Part(String label, boolean estimate) {
    this.label = label;
    this.estimate = estimate;
  }

  String key() {
    return name().toLowerCase(Locale.ROOT);
  }
}
