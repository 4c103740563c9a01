package io.heapsmith.internal.lab.report;

import com.fasterxml.jackson.jr.ob.JSON;
import java.io.IOException;
import java.io.UncheckedIOException;

/** Writes maps, lists and plain values as JSON, nulls included. */
final class Json {
  private static final JSON WRITER = JSON.std.with(JSON.Feature.WRITE_NULL_PROPERTIES);

  private Json() {}

  static String pretty(Object value) {
    return write(WRITER.with(JSON.Feature.PRETTY_PRINT_OUTPUT), value);
  }

  private static String write(JSON writer, Object value) {
    try {
      return writer.asString(value);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
