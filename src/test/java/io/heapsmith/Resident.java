package io.heapsmith;

import static org.junit.jupiter.api.Assumptions.assumeFalse;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** What the kernel says is resident in Heapsmith's mappings, whatever an allocator believes. */
final class Resident {
  private Resident() {}

  /** Only Heapsmith maps pages that are both unreserved ("nr") and never huge ("nh"). */
  static long bytes() {
    assumeTrue(
        Files.exists(Path.of("/sys/kernel/mm/transparent_hugepage")),
        "the kernel does not mark mappings");
    assumeFalse(
        String.valueOf(System.getenv("LD_PRELOAD")).contains("heapsmith-malloc"),
        "the malloc's mappings have the same marks");
    long total = 0;
    long kibibytes = 0;
    try {
      for (String line : Files.readAllLines(Path.of("/proc/self/smaps"))) {
        if (line.startsWith("Rss:")) kibibytes = Long.parseLong(line.replaceAll("\\D", ""));
        if (line.startsWith("VmFlags:") && line.contains(" nr") && line.contains(" nh"))
          total += kibibytes << 10;
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return total;
  }
}
