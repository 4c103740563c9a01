package io.heapsmith.internal.lab.cli;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;

class DumpCommandTest {
  private static final String EXAMPLE = "dump docs/five-blocks.rep --algorithm compact --heap 100";

  @Test
  void stepsThroughTheWorkedExampleAsTheDocsShow() throws IOException {
    String out = Run.of(EXAMPLE + " --step").out();
    assertThat(
            out.lines()
                .filter(line -> line.matches("[5-8]: .*"))
                .map(line -> line.replaceAll(".* (\\d+) +(\\d+) +\\[.*", "$1 free: $2 B")))
        .containsExactly("1 free: 43 B", "2 free: 53 B", "3 free: 63 B", "2 free: 75 B");
    assertThat(Files.readString(Path.of("docs/dump.md"))).contains(out);
  }

  @Test
  void showsTheHeapAfterAnyCall() {
    assertThat(Run.of(EXAMPLE + " --at 0").out()).contains("bytes: 2 bookkeeping, 0 used, 98 free");
    assertThat(Run.of(EXAMPLE + " --at 7").out())
        .contains("blocks: 3 used, 3 free; largest free 43; fragmentation 31.7 %");
  }

  @Test
  void summarisesALargeHeapUnlessAsked() {
    assertThat(Run.of("dump perl").out()).contains("more blocks").hasLineCount(48);
    assertThat(Run.of("dump perl --all").out().lines().count()).isGreaterThan(8000);
  }

  @Test
  void refusesWhatItCannotShow() {
    Run.of(EXAMPLE + " --at 9").isRefusedFor("0 to 8");
    Run.of("dump perl --step").isRefusedFor("--at");
    Run.of("dump docs/five-blocks.rep --algorithm mckusick-karels --heap 100")
        .isRefusedFor("at least 8192");
  }

  @Test
  void theDefaultHeapMeetsEveryRequest() {
    assertThat(Run.of("dump small-blocks --sizes 1..8").out())
        .contains("blocks: 0 used")
        .doesNotContain("not met");
  }

  @Test
  void spareSlotsTakeOneLine() {
    assertThat(Run.of("dump docs/five-blocks.rep").out())
        .containsPattern("and 1\\d\\d more like it")
        .doesNotContain("more blocks");
  }
}
