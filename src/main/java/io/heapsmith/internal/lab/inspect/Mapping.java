package io.heapsmith.internal.lab.inspect;

import java.io.BufferedReader;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** An entry of /proc/PID/smaps. Sizes are in bytes. */
record Mapping(
    Range range,
    String access,
    String name,
    long resident,
    long proportional,
    long swapped,
    long pageSize,
    List<String> flags) {
  private static final Pattern HEADING =
      Pattern.compile("([0-9a-f]+)-([0-9a-f]+) (...). \\S+ \\S+ \\d+ *(.*)", Pattern.DOTALL);

  static List<Mapping> parse(BufferedReader smaps) throws IOException {
    List<Mapping> mappings = new ArrayList<>();
    List<String> entry = new ArrayList<>();
    for (String line = smaps.readLine(); line != null; line = smaps.readLine()) {
      entry.add(line);
      if (!line.startsWith("VmFlags:")) continue;
      Matcher heading = HEADING.matcher(entry.get(0));
      if (heading.matches()) {
        mappings.add(
            new Mapping(
                Range.ofHex(heading.group(1), heading.group(2)),
                heading.group(3),
                heading.group(4),
                field(entry, "Rss:"),
                field(entry, "Pss:"),
                field(entry, "Swap:"),
                field(entry, "KernelPageSize:"),
                List.of(line.split(" "))));
      }
      entry.clear();
    }
    return mappings;
  }

  private static long field(List<String> entry, String label) {
    for (String line : entry) {
      if (line.startsWith(label))
        return Long.parseLong(line.substring(label.length()).replace("kB", "").strip()) << 10;
    }
    return 0;
  }

  boolean isFile() {
    return name.startsWith("/");
  }

  /** The name without its folders. */
  String fileName() {
    return isFile() ? name.substring(name.lastIndexOf('/') + 1) : "";
  }

  boolean isData() {
    return !isFile() && access.startsWith("rw");
  }

  boolean isGap() {
    return !isFile() && access.equals("---");
  }

  /** Mapped with MAP_NORESERVE. */
  boolean isUnreserved() {
    return flags.contains("nr");
  }

  /** The library behind Allocator, and not the malloc. */
  boolean isHeapsmithLibrary() {
    return fileName().matches("libheapsmith(-\\d+)?\\.so.*");
  }

  boolean isZgcHeap() {
    return fileName().contains("java_heap") && name.endsWith("(deleted)");
  }

  /** ZGC before Java 23 maps its heap three times, and the kernel counts a page in each. */
  long residentOnce() {
    return isZgcHeap() ? proportional : resident;
  }
}
