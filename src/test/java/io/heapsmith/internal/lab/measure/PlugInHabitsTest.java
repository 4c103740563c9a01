package io.heapsmith.internal.lab.measure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.internal.lab.measure.Measurement.Status;
import io.heapsmith.internal.lab.trace.Trace;
import io.heapsmith.internal.lab.trace.TraceReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** What the runner makes of plug-ins when it measures them. */
@Tag("slow")
class PlugInHabitsTest {
  private static Measurement measure(String specimen, long heap) throws IOException {
    String calls = "a 0 0\na 1 20000\na 2 100\nr 2 5000\nf 1\nf 2\nf 0\n";
    Trace trace =
        TraceReader.read(new ByteArrayInputStream(calls.getBytes(UTF_8)), "t", "t", warning -> {});
    Entrant entrant =
        new Entrant.PlugIn(
            specimen,
            Path.of("target/native/specimens", specimen + ".so"),
            Entrant.PlugIn.Style.PLUG_IN_FUNCTIONS,
            "");
    try (Lab lab = new Lab()) {
      return new Comparison(lab, step -> {}, null).run(trace, heap, List.of(entrant)).get(0);
    }
  }

  // The heap is not a power of two, which makes coursework start twice; never-reuses starts anew
  // for each pass.
  @ParameterizedTest
  @ValueSource(strings = {"coursework", "own-mapping", "never-reuses", "no-realloc", "misaligned"})
  void measuresAPlugInWhateverItsHabits(String specimen) throws IOException {
    Measurement measurement = measure(specimen, 40_000);
    assertThat(measurement.status()).as(measurement.note()).isEqualTo(Status.OK);
    assertThat(measurement.failed()).isZero();
  }

  @Test
  void aHeapThatItRefusesIsNoFault() throws IOException {
    Measurement measurement = measure("correct", 16);
    assertThat(measurement.status()).isEqualTo(Status.STOPPED);
    assertThat(measurement.note())
        .isEqualTo("returned NULL from allocator_create; try a larger --heap");
  }

  @ParameterizedTest
  @CsvSource({
    "writes-before-start, 40000, crashed with SIGSEGV at call 5",
    "aborts, 40000, aborted at call 6",
    "exits, 20016, called exit at call 2"
  })
  void blamesTheCallThatEndedIt(String specimen, long heap, String note) throws IOException {
    Measurement measurement = measure(specimen, heap);
    assertThat(measurement.status()).isEqualTo(Status.FAULTY);
    assertThat(measurement.note()).isEqualTo(note);
  }
}
