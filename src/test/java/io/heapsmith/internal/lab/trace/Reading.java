package io.heapsmith.internal.lab.trace;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.junit.jupiter.api.Assertions.assertThrows;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.StringJoiner;

/** What comes of reading an input that messages call "app". */
record Reading(Trace trace, List<String> warnings) {
  static Reading of(InputStream in) {
    List<String> warnings = new ArrayList<>();
    return new Reading(TraceReader.read(in, "app", "app", warnings::add), warnings);
  }

  static Reading of(byte[] bytes) {
    return of(new ByteArrayInputStream(bytes));
  }

  static Reading of(String text) {
    return of(text.getBytes(UTF_8));
  }

  static String errorOf(InputStream in) {
    return assertThrows(BadInputException.class, () -> of(in)).getMessage();
  }

  static String errorOf(byte[] bytes) {
    return errorOf(new ByteArrayInputStream(bytes));
  }

  static String errorOf(String text) {
    return errorOf(text.getBytes(UTF_8));
  }

  static byte[] sample(String name) throws IOException {
    try (InputStream in = Reading.class.getResourceAsStream("/formats/" + name)) {
      return in.readAllBytes();
    }
  }

  /** The calls by slot, like "a1 64 | r1 80 | f1"; "f0" is free(NULL). */
  String calls() {
    StringJoiner calls = new StringJoiner(" | ");
    for (int i = 0; i < trace.calls(); i++) {
      String size = trace.size(i) == Trace.IMPOSSIBLE ? " impossible" : " " + trace.size(i);
      calls.add(
          switch (trace.kind(i)) {
            case Trace.ALLOCATE -> "a" + trace.slot(i) + size;
            case Trace.REALLOCATE -> "r" + trace.slot(i) + size;
            default -> "f" + trace.slot(i);
          });
    }
    return calls.toString();
  }
}
