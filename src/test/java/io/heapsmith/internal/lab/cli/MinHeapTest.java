package io.heapsmith.internal.lab.cli;

import static io.heapsmith.internal.lab.cli.Run.number;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("slow")
class MinHeapTest {
  @TempDir Path folder;

  @Test
  void findsAHeapThatWorksWhereOneByteLessDoesNot() throws IOException {
    String compare = "compare checkerboard --count 200 --backend c --no-peers --format json";
    List<Map<String, Object>> rows = Run.of(compare, "--min-heap").rows();
    assertThat(rows).hasSize(9);
    for (Map<String, Object> row : rows) {
      long heap = (long) number(row, "min_heap");
      String again = compare + " --algorithm " + row.get("allocator") + " --heap";
      assertThat(Run.of(again, heap).rows().get(0)).containsEntry("failed", 0);
      assertThat(Run.of(again, heap - 1).rows().get(0)).containsEntry("status", "failed_requests");
    }
  }

  @Test
  void looksPastTheHeapThatWasGivenAndSaysWhatTheFigureGuarantees() {
    assertThat(
            Run.of("compare mixed-blocks --heap 64K --algorithm tlsf --backend java --min-heap")
                .out())
        .containsPattern("min heap.*\ntlsf +2,\\d{3},\\d{3}")
        .contains("monotonic");
  }

  @Test
  void hasNoFigureForAPeerOrForARequestThatNothingMeets() throws IOException {
    Path trace = Files.writeString(folder.resolve("huge.rep"), "a 0 100\na 1 99999999999\n");
    Run run = Run.of("compare --algorithm tlsf --backend c --min-heap --format json", trace);
    assertThat(run.rows()).allSatisfy(row -> assertThat(row).containsEntry("min_heap", null));
    assertThat(run.row("allocator", "tlsf").get("note")).asString().contains("no heap");
  }

  @Test
  void theFigureHoldsOnEveryBackendAndANoteSaysIfAgeingBreaksIt() throws IOException {
    String compare = "compare git --algorithm hybrid --no-peers --format json --backend";
    long heap = (long) number(Run.of(compare, "c", "--min-heap").rows().get(0), "min_heap");
    Run run = Run.of(compare, "c,java", "--heap", heap);
    assertThat(run.rows())
        .hasSize(2)
        .allSatisfy(row -> assertThat(row).containsEntry("status", "ok"));
    assertThat(run.rows()).allMatch(row -> row.get("note").toString().contains("ran out of room"));
  }
}
