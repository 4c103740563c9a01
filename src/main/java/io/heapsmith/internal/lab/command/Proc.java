package io.heapsmith.internal.lab.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** What /proc says of a process. One that has ended has nothing. */
final class Proc {
  private static final Pattern PROPORTIONAL = Pattern.compile("\nPss:\\s+(\\d+) kB");
  private static final Pattern RESIDENT = Pattern.compile("\nVmRSS:\\s+(\\d+) kB");
  private static final Pattern PARENT = Pattern.compile("\nPPid:\\s+(\\d+)");
  private static final String TCP_LISTEN = "0A";
  private static final String UNIX_ACCEPTS = "00010000";

  private Proc() {}

  static Set<Long> all() {
    Set<Long> processes = new HashSet<>();
    for (String name : Objects.requireNonNullElse(new File("/proc").list(), new String[0])) {
      if (Character.isDigit(name.charAt(0))) processes.add(Long.valueOf(name));
    }
    return processes;
  }

  static OptionalLong parentOf(long process) {
    Matcher parent = PARENT.matcher(read(process + "/status"));
    return parent.find() ? OptionalLong.of(Long.parseLong(parent.group(1))) : OptionalLong.empty();
  }

  /** A page that n processes share counts 1/n in each, so a sum counts it once. */
  static long residentBytes(long process) {
    Matcher size = PROPORTIONAL.matcher(read(process + "/smaps_rollup"));
    if (size.find()) return Long.parseLong(size.group(1)) << 10;
    // Only this is told of a process that guards its memory, or by a kernel before 4.14.
    size = RESIDENT.matcher(read(process + "/status"));
    return size.find() ? Long.parseLong(size.group(1)) << 10 : 0;
  }

  /** The names, without folders, of the shared libraries that it has loaded. */
  static List<String> libraries(long process) {
    return read(process + "/maps")
        .lines()
        .map(line -> line.substring(line.lastIndexOf('/') + 1))
        .filter(name -> name.startsWith("lib"))
        .toList();
  }

  /** Whether any process listens on this TCP port. */
  static boolean isListenedOn(int port) {
    return tcpListeners().containsValue(port);
  }

  /** Whether one of these listens on a TCP port or a Unix socket. */
  static boolean anyListens(List<Long> processes) {
    Set<String> listeners = new HashSet<>(tcpListeners().keySet());
    for (String[] socket : rowsOf(read("net/unix").lines()).toList()) {
      if (socket.length > 6 && socket[3].equals(UNIX_ACCEPTS)) listeners.add(socket[6]);
    }
    for (long process : processes) {
      File[] descriptors = new File("/proc/" + process + "/fd").listFiles();
      for (File descriptor : Objects.requireNonNullElse(descriptors, new File[0])) {
        if (listeners.contains(inodeOf(descriptor))) return true;
      }
    }
    return false;
  }

  private static String inodeOf(File socket) {
    try {
      String target = Files.readSymbolicLink(socket.toPath()).toString();
      return target.startsWith("socket:") ? target.replaceAll("\\D", "") : "";
    } catch (IOException closed) {
      return "";
    }
  }

  /** The port of each listening socket, by its inode. */
  private static Map<String, Integer> tcpListeners() {
    Map<String, Integer> ports = new HashMap<>();
    for (String file : List.of("/proc/net/tcp", "/proc/net/tcp6")) {
      // Listeners come first, and the connections of the last load may be tens of thousands.
      try (Stream<String> lines = Files.lines(Path.of(file), ISO_8859_1)) {
        rowsOf(lines)
            .takeWhile(socket -> socket.length > 9 && socket[3].equals(TCP_LISTEN))
            .forEach(socket -> ports.put(socket[9], portIn(socket[1])));
      } catch (IOException | UncheckedIOException ignored) {
        // A kernel may lack IPv6.
      }
    }
    return ports;
  }

  private static int portIn(String address) {
    return Integer.parseInt(address.substring(address.indexOf(':') + 1), 16);
  }

  private static Stream<String[]> rowsOf(Stream<String> table) {
    return table.skip(1).map(line -> line.strip().split(" +", -1));
  }

  private static String read(String file) {
    try {
      return Files.readString(Path.of("/proc", file), ISO_8859_1);
    } catch (IOException endedOrGuarded) {
      return "";
    }
  }
}
