package io.heapsmith.internal.lab.trace;

import static io.heapsmith.internal.lab.trace.Reading.errorOf;
import static io.heapsmith.internal.lab.trace.Reading.sample;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class MtraceFormatTest {
  @Test
  void failedCallsAreSkipped() throws IOException {
    assertThat(Reading.of(sample("corners.mtrace")).calls())
        .isEqualTo("a1 24 | a2 100 | a3 0 | r1 300 | f2 | a2 128 | a4 40 | f1 | f4 | f3");
  }

  @Test
  void callerIsOptionalAndMayHoldSpaces() {
    assertThat(Reading.of("+ 0x10 0x20\n@ ./my - app:(f+0x1)[0x11] - 0x10\n= End\n").calls())
        .isEqualTo("a1 32 | f1");
  }

  @Test
  void blocksFromBeforeTheLogAreUnknown() {
    assertThat(Reading.of("- 0x10\n< 0x20\n> 0x30 0x8\n").calls()).isEqualTo("a1 8");
  }

  @Test
  void addressHandedOutTwiceFreesTheOlderBlock() {
    Reading reading = Reading.of("+ 0x10 0x8\n+ 0x10 0x4\n");
    assertThat(reading.calls()).isEqualTo("a1 8 | f1 | a1 4");
    assertThat(reading.warnings()).singleElement().asString().startsWith("app:2: 0x10");
  }

  @ParameterizedTest
  @ValueSource(strings = {"< 0x10\n", "@ ./de", "+ 0x20"})
  void logCutShortWarns(String last) {
    Reading reading = Reading.of("+ 0x10 0x8\n" + last);
    assertThat(reading.calls()).isEqualTo("a1 8");
    assertThat(reading.warnings()).singleElement().asString().startsWith("app:2: ");
  }

  @Test
  void malformedLineIsAnError() {
    assertThat(errorOf("= Start\n+ 0x10 big\n"))
        .isEqualTo("app:2: expected a hexadecimal size after \"+ 0x10\", found \"big\"");
  }
}
