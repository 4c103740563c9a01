package io.heapsmith.internal.measure;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.heapsmith.internal.trace.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.concurrent.TimeoutException;

/** Refuses a file that is no plug-in for this machine, before any time is spent measuring. */
public final class PlugInCheck {
  private static final String ELF_MAGIC = "\177ELF";
  private static final int WORD_SIZE_AT = 4;
  private static final int MACHINE_AT = 18;
  private static final Map<Integer, String> MACHINES =
      Map.of(3, "x86", 21, "PowerPC", 40, "ARM", 62, "x86-64", 183, "AArch64", 243, "RISC-V");

  /** Loading runs only a library's constructors. */
  private static final Duration LOAD_LIMIT = Duration.ofSeconds(5);

  private PlugInCheck() {}

  public static void requireLoadable(Lab lab, Path library) throws IOException {
    if (!Files.exists(library)) throw new BadInputException(library + ": no such file");
    if (!Files.isRegularFile(library) || !Files.isReadable(library))
      throw new BadInputException(library + ": not a file that can be read");
    // The loader's own message for a foreign library is that it does not exist.
    String theirs = architectureOf(library);
    String ours = architectureOf(Path.of("/proc/self/exe"));
    if (!theirs.equals(ours)) {
      throw new BadInputException(
          library + ": wrong architecture: it is for " + theirs + ", and this is " + ours);
    }
    try {
      new Entrant.PlugIn(library.toString(), library).start(lab, LOAD_LIMIT).close();
    } catch (Worker.FaultException | TimeoutException e) {
      // Its own code is at fault, not the file: its row will say so.
    }
  }

  private static String architectureOf(Path file) throws IOException {
    byte[] header;
    try (InputStream in = Files.newInputStream(file)) {
      header = in.readNBytes(MACHINE_AT + 2);
    }
    if (header.length < MACHINE_AT + 2 || !new String(header, US_ASCII).startsWith(ELF_MAGIC)) {
      throw new BadInputException(
          file + ": not a Linux shared library; build one with cc -shared -fPIC");
    }
    int machine = ByteBuffer.wrap(header).order(ByteOrder.LITTLE_ENDIAN).getChar(MACHINE_AT);
    return 32 * header[WORD_SIZE_AT]
        + "-bit "
        + MACHINES.getOrDefault(machine, "ELF machine " + machine);
  }
}
