package io.heapsmith.internal.lab.inspect;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.heapsmith.internal.census.Doorbell;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.AccessDeniedException;
import java.nio.file.DirectoryIteratorException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A process, as /proc shows it. Reading these files does nothing to it. */
public final class Target {
  private final long pid;
  private final String birth;

  /** Refuses a number that is no running process's. */
  public Target(long pid) {
    this.pid = pid;
    if (pid <= 0 || !Files.isDirectory(file("")))
      throw new BadInputException("there is no process " + pid + "; jcmd -l lists the JVMs");
    String process = status("Tgid");
    if (!process.equals(String.valueOf(pid)))
      throw new BadInputException(pid + " is a thread; its process is " + process);
    birth = birth();
  }

  long pid() {
    return pid;
  }

  Path file(String name) {
    return Path.of("/proc", String.valueOf(pid), name);
  }

  String name() {
    return status("Name");
  }

  private String status(String key) {
    Matcher line = Pattern.compile("(?md)^" + key + ":\t(.*)").matcher(text("status"));
    return line.find() ? line.group(1) : "";
  }

  // With the id, the time of its start tells a process from a later one.
  private String birth() {
    String stat = text("stat");
    return stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1)[19];
  }

  void requireAlive() {
    if (!birth().equals(birth) || status("State").startsWith("Z")) throw ended();
  }

  List<Mapping> mappings() {
    requireAlive();
    try (BufferedReader smaps =
        new BufferedReader(new InputStreamReader(Files.newInputStream(file("smaps")), UTF_8))) {
      List<Mapping> mappings = Mapping.parse(smaps);
      if (!mappings.isEmpty()) return mappings;
    } catch (IOException e) {
      throw unreadable(e);
    }
    requireAlive();
    throw new BadInputException("process " + pid + " is part of the kernel, and has no memory");
  }

  /** The first 15 bytes of each. */
  List<String> threadNames() {
    List<String> names = new ArrayList<>();
    for (Path task : list("task")) {
      try {
        names.add(Files.readString(task.resolve("comm"), ISO_8859_1).strip());
      } catch (IOException ended) {
        // A thread that has just ended has no name.
      }
    }
    return names;
  }

  List<Path> list(String folder) {
    List<Path> entries = new ArrayList<>();
    try (DirectoryStream<Path> stream = Files.newDirectoryStream(file(folder))) {
      stream.forEach(entries::add);
      return entries;
    } catch (IOException e) {
      throw unreadable(e);
    } catch (DirectoryIteratorException e) {
      throw unreadable(requireNonNull(e.getCause()));
    }
  }

  /** A program may map the JVM's library without running it, so its thread must be there too. */
  boolean isHotSpot(List<Mapping> mappings) {
    return mappings.stream().anyMatch(mapping -> mapping.fileName().startsWith("libjvm.so"))
        && threadNames().contains("VM Thread");
  }

  /** Returns only if the JVM will take the signal as a request, and answer it now. */
  void requireListeningFor(int signal) throws Unavailable {
    requireRunning();
    if (!Doorbell.isCaught(text("status"), signal) || !threadNames().contains("Signal Dispatch"))
      throw new Unavailable("it does not listen for signals: it is starting, or has -Xrs");
  }

  void requireRunning() throws Unavailable {
    requireAlive();
    if (status("State").matches("[Tt].*")) throw new Unavailable("it is stopped");
  }

  /** The socket is named by the id that the process has inside its container, if it is in one. */
  boolean hasAttachSocket() {
    String ids = status("NSpid");
    String own = ids.isEmpty() ? String.valueOf(pid) : ids.substring(ids.lastIndexOf('\t') + 1);
    return Files.exists(file("root/tmp/.java_pid" + own));
  }

  /** Its environment and then its command line, in the order in which a JVM reads its flags. */
  String flags() {
    return text("environ") + text("cmdline");
  }

  private String text(String name) {
    try {
      return new String(Files.readAllBytes(file(name)), UTF_8);
    } catch (IOException e) {
      throw unreadable(e);
    }
  }

  private BadInputException unreadable(IOException cause) {
    if (!(cause instanceof AccessDeniedException)) return ended();
    String owner;
    try {
      owner = Files.getOwner(file("")).getName();
    } catch (IOException e) {
      return ended();
    }
    return new BadInputException(
        "may not look into process %d, which belongs to %s; run inspect as that user and group, or as root"
            .formatted(pid, owner),
        cause);
  }

  private BadInputException ended() {
    return new BadInputException("process " + pid + " has ended");
  }
}
