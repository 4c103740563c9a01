package io.heapsmith.internal.lab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Algorithm;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
class FuzzCommandTest {
  @TempDir Path folder;

  private static Path specimen(String name) {
    return Path.of("target/native/specimens", name + ".so");
  }

  private Run fuzz(String flags, Path library) {
    return Run.of(("fuzz " + flags).trim(), "--plugin", library, "--save-in", folder);
  }

  private static List<String> callsIn(Path reproducer) throws IOException {
    return Files.readAllLines(reproducer).stream()
        .filter(line -> line.matches("(alloc|realloc|free|bad-free) .*"))
        .toList();
  }

  @ParameterizedTest
  @CsvSource({
    "one-short-class, fails when new, 2",
    "bad-three-way-merge, live block changed, 9",
    "slips-when-nearly-full, overlapping blocks, 2",
    "scribbles, live block changed, 3",
    "short-copy, contents lost in realloc, 2",
    "size-wraps, huge request met, 1",
    "born-full, fails when new, 1",
    "writes-past-end, write outside the region, 1",
    "writes-before-start, write outside the region, 2",
    "reads-past-end, read outside the region, 3",
    "crashes, crash, 1",
    "crashes-in-destroy, crash, 0",
    "aborts, abort, 4",
    "exits, exit, 1"
  })
  void findsShrinksAndReplaysAPlantedFault(String name, String kind, int mostCalls)
      throws IOException {
    Run found = fuzz("--ops 5000", specimen(name));
    assertThat(found.status()).isEqualTo(1);
    assertThat(found.out()).contains("verdict: FAIL (" + kind);
    Path saved = folder.resolve(name + "-1.fuzz");
    assertThat(callsIn(saved)).hasSizeLessThanOrEqualTo(mostCalls);

    assertThat(Run.of("fuzz --replay", saved, "--plugin", specimen(name)).out())
        .endsWith("FAIL (" + kind + ")\n");
    assertThat(Run.of("fuzz --replay", saved, "--plugin", specimen("correct")).status()).isZero();
  }

  @ParameterizedTest
  @ValueSource(strings = {"spins", "sleeps"})
  void findsAHang(String name) throws IOException {
    assertThat(fuzz("--ops 1", specimen(name)).out())
        .contains("hang: at call 4, allocator_free did not return");
    assertThat(callsIn(folder.resolve(name + "-1.fuzz")))
        .containsExactly("alloc 0 1", "alloc 1 1", "free 0", "free 1");
  }

  @ParameterizedTest
  @ValueSource(strings = {"correct", "coursework", "needs-large-region"})
  void passesACorrectPlugInWhateverItsHabits(String name) {
    Run run = fuzz("--strict --ops 10000", specimen(name));
    assertThat(run.status()).isZero();
    assertThat(run.out())
        .startsWith(
            """
            ok       a small block
            ok       a page-sized block
            ok       reuse after free
            ok       an oversized request
            ok       several blocks at once
            ok       probes of reuse, merging and sizes
            ok       random calls, seed 1: 10,000 calls
            verdict: PASS
            """
                .stripTrailing());
    assertThat(folder).isEmptyDirectory();
  }

  @ParameterizedTest
  @CsvSource({
    "misaligned, alignment under 16",
    "never-reuses, memory not reused",
    "never-merges, memory not merged",
    "own-mapping, blocks outside the region",
    "no-realloc, no realloc"
  })
  void aNoteFailsOnlyWhenStrict(String name, String note) {
    Run lenient = fuzz("--ops 2000", specimen(name));
    assertThat(lenient.status()).isZero();
    assertThat(lenient.out()).contains("note     " + note + ": ");

    assertThat(fuzz("--ops 2000 --strict", specimen(name)).out()).endsWith("FAIL (" + note + ")\n");
    Run replayed =
        Run.of(
            "fuzz --strict --replay", folder.resolve(name + "-1.fuzz"), "--plugin", specimen(name));
    assertThat(replayed.out()).endsWith("FAIL (" + note + ")\n");
  }

  @Test
  void givesBadFreesWhenAsked() throws IOException {
    assertThat(fuzz("--bad-frees --ops 2000", specimen("coursework")).out())
        .endsWith("FAIL (abort)\n");
    assertThat(callsIn(folder.resolve("coursework-1.fuzz")))
        .last()
        .asString()
        .startsWith("bad-free");
    assertThat(
            fuzz(
                    "--bad-frees --strict --ops 10000",
                    Path.of("target/plugins/libheapsmith-hybrid.so"))
                .status())
        .isZero();
  }

  @Test
  void guardsARegionThatEndsInsideAPage() {
    assertThat(fuzz("--heap 1008 --ops 1", specimen("writes-past-end")).out())
        .contains("skipped  a page-sized block", "wrote past the end of the region's 1008 bytes");
    assertThat(fuzz("--heap 1008 --ops 2000", specimen("correct")).status()).isZero();
  }

  @Test
  void neverReplacesAFile() throws IOException {
    Path mine = Files.writeString(folder.resolve("born-full-1.fuzz"), "mine");
    for (int i = 0; i < 2; i++)
      assertThat(fuzz("", specimen("born-full")).out()).contains("born-full-2.fuzz");
    assertThat(mine).hasContent("mine");
  }

  @Test
  void namesWhyAFileIsNoPlugIn() throws IOException {
    byte[] library = Files.readAllBytes(specimen("correct"));
    fuzz("", folder.resolve("absent.so")).isRefusedFor("absent.so: cannot load it: no such file");
    fuzz("", Path.of("pom.xml")).isRefusedFor("not a Linux shared library");
    fuzz("", Path.of("target/native/libheapsmith.so"))
        .isRefusedFor("does not export malloc and free");
    fuzz("", Files.write(folder.resolve("cut.so"), Arrays.copyOf(library, 3000)))
        .isRefusedFor("cut short");
    library[18] = (byte) 243; // e_machine
    fuzz("", Files.write(folder.resolve("other.so"), library))
        .isRefusedFor("wrong architecture: it is 64-bit RISC-V");
  }

  @Test
  void theBuiltInAlgorithmsPass() {
    Run run =
        Run.of("fuzz --seed 5 --ops", 10_000 * Algorithm.values().length, "--save-in", folder);
    assertThat(run.status()).as(run.out()).isZero();
    for (Algorithm algorithm : Algorithm.values())
      assertThat(run.out()).contains("ok       " + algorithm + ": 10,000 calls");
  }

  @Test
  void replaysOnTheAlgorithmThatAFileNames() {
    String replay = "fuzz --replay src/test/resources/reproducers/version-1.fuzz";
    assertThat(Run.of(replay).out()).startsWith("ok       replay on tlsf\n");
    assertThat(Run.of(replay, "--algorithm", "compact").out())
        .startsWith("ok       replay on compact\n");
    Run.of(replay, "--plugin", specimen("correct")).isRefusedFor("only the built-in algorithms");
  }

  @ParameterizedTest
  @CsvSource({
    "--ops 0, --ops must be above 0",
    "--plugin a.so --algorithm tlsf, not both",
    "--plugin a.so --heap 1G, --heap must be from",
    "--heap 1M, --heap is for --plugin",
    "--replay absent, absent: no such file",
    "--replay pom.xml, not a reproducer",
    "--save-in absent, absent: no such folder"
  })
  void refusesBadUsage(String flags, String cause) {
    Run.of("fuzz " + flags).isRefusedFor(cause);
  }
}
