package io.heapsmith.internal.lab.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNull;

import com.sun.jna.Memory;
import com.sun.jna.Native;
import com.sun.jna.NativeLibrary;
import com.sun.jna.Pointer;
import com.sun.jna.StringArray;
import io.heapsmith.internal.binding.NativeFiles;
import io.heapsmith.internal.lab.measure.Entrant;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.File;
import java.io.IOException;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/**
 * Replaces this JVM with a command on Heapsmith's malloc. The process stays the same, so there is
 * nothing to relay: its streams, signals and exit status are the command's own.
 */
public final class Handover {
  private static final File DESCRIPTORS = new File("/proc/self/fd");

  // As Linux has them on x86-64 and aarch64.
  private static final int F_SETFD = 2;
  private static final int FD_CLOEXEC = 1;
  private static final int SIG_SETMASK = 2;
  private static final int SIGSET_BYTES = 128;

  private Handover() {}

  /** Returns only if it fails, with the exception to throw. */
  public static BadInputException to(Command command) throws IOException {
    Set<Integer> inherited = inheritedDescriptors();
    String helper = KeptFiles.keep(Launch.FILE).toString();
    String library = KeptFiles.keep(requireNonNull(Entrant.Peer.HEAPSMITH.library())).toString();
    List<String> words =
        new ArrayList<>(List.of(Command.bytesOf(helper), "run", Command.bytesOf(library)));
    words.addAll(command.bytes());
    try {
      return new BadInputException("cannot start " + helper + ": error " + exec(words, inherited));
    } catch (UnsatisfiedLinkError e) {
      return new BadInputException(
          "cannot load JNA: " + e.getMessage() + "; " + NativeFiles.FOLDER_ADVICE, e);
    }
  }

  private static int exec(List<String> words, Set<Integer> inherited) {
    NativeLibrary libc = NativeLibrary.getProcess();
    StringArray arguments = new StringArray(words.toArray(String[]::new), ISO_8859_1.name());
    try (Memory noSignals = new Memory(SIGSET_BYTES)) {
      // A JVM's threads block SIGQUIT.
      noSignals.clear();
      if (call(libc, "sigprocmask", SIG_SETMASK, noSignals, Pointer.NULL) != 0)
        return Native.getLastError();
    }
    for (int descriptor : openDescriptors()) {
      // This fails only for one that is closed already.
      if (!inherited.contains(descriptor)) call(libc, "fcntl", descriptor, F_SETFD, FD_CLOEXEC);
    }
    call(libc, "execv", arguments.getPointer(0), arguments);
    return Native.getLastError();
  }

  private static int call(NativeLibrary libc, String function, Object... arguments) {
    return libc.getFunction(function).invokeInt(arguments);
  }

  /** So early in its life, a JVM has opened nothing but its own code. */
  private static Set<Integer> inheritedDescriptors() throws IOException {
    Set<File> ownCode = new HashSet<>();
    ownCode.add(new File(System.getProperty("java.home"), "lib/modules").getCanonicalFile());
    for (String entry : System.getProperty("java.class.path").split(File.pathSeparator, -1))
      ownCode.add(new File(entry).getCanonicalFile());
    Set<Integer> inherited = new HashSet<>();
    for (int descriptor : openDescriptors()) {
      File link = new File(DESCRIPTORS, "" + descriptor);
      if (link.exists() && !ownCode.contains(link.getCanonicalFile())) inherited.add(descriptor);
    }
    return inherited;
  }

  private static List<Integer> openDescriptors() {
    String[] names = DESCRIPTORS.list();
    if (names == null) throw new BadInputException("run needs Linux, with /proc mounted");
    return List.of(names).stream().map(Integer::valueOf).toList();
  }
}
