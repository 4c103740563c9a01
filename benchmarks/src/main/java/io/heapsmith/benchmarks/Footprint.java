package io.heapsmith.benchmarks;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * How much memory this process, or another, has made resident. Java heaps are touched at the start.
 */
final class Footprint {
  /** Names the file through which a forked JVM reports. */
  static final String FILE_PROPERTY = "footprint.file";

  private final long before = resident(ProcessHandle.current().pid());

  static long resident(long process) {
    try {
      for (String line : Files.readAllLines(Path.of("/proc", Long.toString(process), "status"))) {
        if (line.startsWith("RssAnon:")) return Long.parseLong(line.replaceAll("\\D", "")) << 10;
      }
      throw new IOException("the status of process " + process + " has no RssAnon");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  long growth() {
    return resident(ProcessHandle.current().pid()) - before;
  }

  void report(long liveBytes) throws IOException {
    String file = System.getProperty(FILE_PROPERTY);
    if (file != null)
      Files.writeString(
          Path.of(file), liveBytes + " " + growth() + "\n", StandardOpenOption.APPEND);
  }
}
