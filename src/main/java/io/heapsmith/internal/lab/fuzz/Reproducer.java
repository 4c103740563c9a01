package io.heapsmith.internal.lab.fuzz;

import static java.nio.charset.StandardCharsets.UTF_16;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.lab.fuzz.Call.Kind;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;

/**
 * A scenario as text, in the format of docs/fuzz.md. Every later release must read version 1.
 *
 * @param algorithm the built-in algorithm that it is for, or null for someone else's
 */
public record Reproducer(@Nullable Algorithm algorithm, Scenario scenario) {
  static final String MAGIC = "heapsmith-fuzz";
  static final int VERSION = 1;

  private static final int MOST_BYTES = 8 << 20;

  /** The text, with a one-line comment. */
  public String text(String comment) {
    StringBuilder text = new StringBuilder(MAGIC + " " + VERSION + "\n");
    text.append("# ").append(comment.replaceAll("\\p{Cc}", " ")).append('\n');
    if (algorithm != null) text.append("algorithm ").append(algorithm).append('\n');
    text.append("heap ").append(scenario.heap()).append('\n');
    for (Call call : scenario.calls()) {
      String size =
          call.kind() == Kind.BAD_FREE
              ? Long.toString(call.size())
              : Long.toUnsignedString(call.size());
      text.append(call.kind().word);
      for (Call.Operand operand : call.kind().operands()) {
        text.append(' ')
            .append(
                switch (operand) {
                  case ID -> call.id();
                  case SIZE, DISTANCE -> size;
                  case ALIGNMENT, ELEMENTS, COUNT -> Long.toUnsignedString(call.extra());
                });
      }
      text.append('\n');
    }
    return text.toString();
  }

  /** Reads text, which messages call {@code source}. */
  public static Reproducer parse(String text, String source) {
    return new ReproducerParser(source).parse(text);
  }

  /** Reads a file in UTF-8, or in UTF-16 with a byte-order mark. */
  public static Reproducer read(Path file) throws IOException {
    if (!Files.exists(file)) throw new BadInputException(file + ": no such file");
    if (Files.isDirectory(file)) throw new BadInputException(file + ": is a folder");
    byte[] bytes;
    try (InputStream in = Files.newInputStream(file)) {
      bytes = in.readNBytes(MOST_BYTES + 1);
    }
    if (bytes.length > MOST_BYTES)
      throw new BadInputException(file + ": is over the limit of 8 MiB for a reproducer");
    boolean utf16 = bytes.length > 0 && (bytes[0] == (byte) 0xff || bytes[0] == (byte) 0xfe);
    return parse(new String(bytes, utf16 ? UTF_16 : UTF_8), file.toString());
  }
}
