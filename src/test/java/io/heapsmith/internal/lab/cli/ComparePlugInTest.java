package io.heapsmith.internal.lab.cli;

import static io.heapsmith.internal.lab.cli.Run.number;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Tag("slow")
class ComparePlugInTest {
  private static final String COMPARE =
      "compare mixed-blocks --count 100 --algorithm tlsf --backend c --no-peers --format json";
  private static final Path TLSF = Path.of("target/plugins/libheapsmith-tlsf.so");

  /** Never reuses a byte. START runs as it is created, and FAULT in its third allocation. */
  private static final String BUMP =
      """
      #include <stdint.h>
      #include <stdlib.h>
      #ifndef FAULT
      #define FAULT
      #endif
      #ifndef START
      #define START
      #endif
      static uint8_t *next, *end;
      static int32_t calls;
      void *allocator_create(void *memory, size_t size) {
        START;
        next = memory;
        end = next + size;
        return memory;
      }
      void *allocator_alloc(void *allocator, size_t size) {
        if (++calls == 3) { FAULT; }
        size = (size + 15) / 16 * 16;
        if (size > (size_t)(end - next)) return NULL;
        next += size;
        return next - size;
      }
      void allocator_free(void *allocator, void *block) {}
      void allocator_destroy(void *allocator) {}
      """;

  @TempDir Path folder;

  private Path bump(String definition) throws Exception {
    Path source = Files.writeString(folder.resolve("bump.c"), BUMP);
    Path library = folder.resolve("bump.so");
    Process compiler =
        new ProcessBuilder(
                "cc",
                "-shared",
                "-fPIC",
                "-D" + definition,
                "-o",
                library.toString(),
                source.toString())
            .redirectErrorStream(true)
            .start();
    String messages = new String(compiler.getInputStream().readAllBytes(), UTF_8);
    assertThat(compiler.waitFor()).as(messages).isZero();
    return library;
  }

  @Test
  void ranksSeveralPlugInsAndTellsNamesakesApart() throws IOException {
    Path copy = Files.copy(TLSF, folder.resolve(TLSF.getFileName()));
    Run run = Run.of(COMPARE, "--plugin", TLSF, "--plugin", copy, "--min-heap");
    assertThat(run.status()).isZero();
    assertThat(run.rows())
        .extracting(row -> row.get("allocator"))
        .containsExactly("tlsf", "libheapsmith-tlsf.so", "libheapsmith-tlsf.so (2)");
    // The plug-in is the same algorithm, with its handle in the heap.
    double ours = number(run.row("allocator", "tlsf"), "min_heap");
    assertThat(number(run.row("allocator", "libheapsmith-tlsf.so"), "min_heap"))
        .isBetween(ours + 1, ours + 256);
  }

  @ParameterizedTest
  @CsvSource({
    "FAULT=*(volatile uint8_t *)0 = 1, crashed with SIGSEGV at call 3",
    "FAULT=abort(), aborted at call 3",
    "FAULT=exit(0), called exit at call 3",
    "FAULT=for (;;), hung",
    "FAULT=next -= 32, overlap",
    "START=return NULL, allocator_create"
  })
  void marksAFaultyPlugInAndMeasuresTheRest(String definition, String note) throws Exception {
    Path report = folder.resolve("report.html");
    Run run = Run.of(COMPARE, "--plugin", bump(definition), "--time-limit", 2, "--report", report);
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.row("allocator", "tlsf")).containsEntry("status", "ok");
    assertThat(run.row("allocator", "bump.so"))
        .containsEntry("status", "faulty")
        .containsEntry("ns_per_op", null);
    assertThat(run.row("allocator", "bump.so").get("note")).asString().contains(note);
    assertThat(report).content(UTF_8).contains("choose tlsf", note);
  }

  @Test
  void findsTheSmallestHeapOfAPlugInThatWantsAPowerOfTwo() throws Exception {
    Run run =
        Run.of(COMPARE, "--min-heap", "--plugin", bump("START=if (size & (size - 1)) abort()"));
    Map<String, Object> row = run.row("allocator", "bump.so");
    assertThat(row)
        .containsEntry("min_heap", 2 * Integer.highestOneBit((int) number(row, "peak_requested")));
    assertThat(run.status()).isZero();
  }

  @Test
  void givesNoSmallestHeapToAPlugInWithMemoryOfItsOwn() throws Exception {
    Run run =
        Run.of(COMPARE, "--min-heap", "--plugin", bump("START=memory = malloc(size = 1 << 28)"));
    assertThat(run.row("allocator", "bump.so"))
        .containsEntry("min_heap", null)
        .containsEntry("note", "no smallest heap, since it takes memory from elsewhere");
  }

  @Test
  void namesWhatIsWrongWithAFile() throws Exception {
    Run.of(COMPARE, "--plugin", "absent.so")
        .isRefusedFor("absent.so: cannot load it: no such file");
    Run.of(COMPARE, "--plugin", folder).isRefusedFor("has no C or C++ source");
    Run.of(COMPARE, "--plugin", "pom.xml").isRefusedFor("not a Linux shared library");
    Run.of(COMPARE, "--plugin", bump("allocator_free=misspelt")).isRefusedFor("allocator_free");

    byte[] library = Files.readAllBytes(TLSF);
    library[18] = 40; // ELF's e_machine
    Path foreign = Files.write(folder.resolve("foreign.so"), library);
    Run.of(COMPARE, "--plugin", foreign).isRefusedFor("wrong architecture: it is 64-bit ARM");
  }

  @Test
  void refusingATinyHeapIsNoFault() {
    Run run =
        Run.of(
            "compare checkerboard --algorithm compact --backend c --no-peers --heap 1K --plugin target/plugins/libheapsmith-hybrid.so");
    assertThat(run.status()).isZero();
    assertThat(run.out()).contains("--heap");
  }
}
