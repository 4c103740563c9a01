package io.heapsmith.internal.lab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.jr.ob.JSON;
import io.heapsmith.Child;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/** One run of the command line, in this JVM. */
record Run(int status, String out, String err) {
  /** Starts the command line in a JVM of its own, for tests of its streams and signals. */
  static final List<String> IN_OWN_JVM =
      List.of(
          Child.JAVA,
          "--enable-native-access=ALL-UNNAMED",
          "-XX:TieredStopAtLevel=1",
          "-cp",
          System.getProperty("java.class.path"),
          Main.class.getName());

  static Run of(String words, Object... more) {
    StringWriter out = new StringWriter();
    StringWriter err = new StringWriter();
    String[] arguments =
        Stream.concat(Stream.of(words.split(" ")), Stream.of(more).map(Object::toString))
            .toArray(String[]::new);
    int status = Main.run(new PrintWriter(out, true), new PrintWriter(err, true), arguments);
    return new Run(status, out.toString(), err.toString());
  }

  @SuppressWarnings("unchecked")
  List<Map<String, Object>> rows() throws IOException {
    assertThat(status).as(err).isLessThan(2);
    return (List<Map<String, Object>>) JSON.std.mapFrom(out).get("results");
  }

  Map<String, Object> row(String key, String value) throws IOException {
    return rows().stream().filter(row -> value.equals(row.get(key))).findFirst().orElseThrow();
  }

  static double number(Map<String, Object> row, String key) {
    return ((Number) row.get(key)).doubleValue();
  }

  void isRefusedFor(String cause) {
    assertThat(status).isEqualTo(2);
    assertThat(out).isEmpty();
    assertThat(err).hasLineCount(1).contains(cause);
  }
}
