package io.heapsmith.internal.lab.cli;

import static io.heapsmith.internal.lab.cli.Allocators.lineWith;
import static io.heapsmith.internal.lab.cli.Allocators.shell;
import static io.heapsmith.internal.lab.cli.Allocators.source;
import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledOnOs;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What fuzz tells of the faults in an allocator's source. */
@Tag("slow")
class FindingsTest {
  private static final int KILLED_BY_A_SIGNAL = 128;

  @TempDir Path folder;

  private Run fuzz(String name, String flags) {
    Run run =
        Run.of(
            "fuzz --save-c --ops 10000 --save-in",
            folder,
            "--plugin",
            source(name),
            "--cflags=" + flags);
    assertThat(run.status()).as(run.out() + run.err()).isEqualTo(1);
    return run;
  }

  private static List<String> after(String label, Run run) {
    return run.out()
        .lines()
        .filter(line -> line.startsWith(label))
        .map(line -> line.substring(label.length()).strip())
        .toList();
  }

  /** Builds and runs a saved program by the command shown. */
  private static Run program(String command) throws Exception {
    Run compiler = shell(command);
    assertThat(compiler.status()).as(compiler.out()).isZero();
    return shell(command.substring(command.lastIndexOf(" -o ") + " -o ".length()));
  }

  @Test
  void aCrashHasItsPlaceItsAddressAndTheLastOutput() throws Exception {
    Run run = fuzz("older.c", "-DFORGETS_NULL");
    assertThat(run.out())
        .contains(
            "mm_malloc crashed with SIGSEGV",
            "in unlist (" + source(lineWith("older.c", "// the crash")) + ")",
            "called from mm_malloc",
            "is 8 bytes past NULL",
            "| unlisting 24 bytes");
  }

  @Test
  @EnabledOnOs(architectures = "amd64")
  void anOverwrittenBlockNamesTheLineThatWroteIt() throws Exception {
    assertThat(fuzz("older.c", "-DSCRIBBLES").out())
        .contains(
            "byte 55 of block 0 (56 bytes)",
            "written at call 3 by mm_free ("
                + source(lineWith("older.c", "// the stray write"))
                + ")")
        .endsWith("FAIL (live block changed)\n");
  }

  @Test
  void listsEachDistinctFaultWithAProgramThatShowsIt() throws Exception {
    String faults = "-DWRAPS -DASSERTS_A_SIZE -DCOPIES_HALF -DTRUSTS_SBRK";
    Run run = fuzz("older.c", faults);
    assertThat(after("the search went on without", run))
        .containsExactlyInAnyOrder(
            "requests that add up to over half of the heap",
            "sizes of 2 GiB and more",
            "realloc",
            "size 0");
    assertThat(after("build it:", run)).hasSize(4);
    for (String command : after("build it:", run))
      assertThat(program(command).status()).as(command).isGreaterThan(KILLED_BY_A_SIGNAL);
    assertThat(program(after("build it:", run).get(0).replace(faults, "")).status()).isZero();
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "older.c | NEVER_MERGES | mm_check says that the heap is damaged | two free blocks touch",
        "newer.c | MISFILES | mm_checkheap says that the heap is damaged | ''",
        "newer.c | SBRK_TOO_LITTLE | ends beyond what mem_sbrk gave | past the heap's end",
        "newer.c | CARELESS_CALLOC | FAIL (calloc does not zero, calloc overflows) | is not zeroed",
        "standard.c | REUSES_TWICE | overlapping blocks | overlaps a live block"
      })
  void findsAFaultOfAConvention(String name, String fault, String finding, String shown)
      throws Exception {
    Run run = fuzz(name, "-D" + fault);
    assertThat(run.out()).contains(finding);
    Run program = program(after("build it:", run).get(0));
    assertThat(program.status()).isGreaterThan(KILLED_BY_A_SIGNAL);
    assertThat(program.out()).contains(shown);
  }

  @Test
  void shrinksAWriteThatNeedsACrowdedHeap() throws Exception {
    Run run =
        Run.of(
            "fuzz --ops 60000 --cflags=-DSPLITS_TOO_SMALL --save-in",
            folder,
            "--plugin",
            source("tree.c"));
    assertThat(run.out()).contains("8 bytes past the end of the region");
    assertThat(Files.readAllLines(folder.resolve("tree-1.fuzz"))).hasSizeLessThanOrEqualTo(3 + 5);
  }
}
