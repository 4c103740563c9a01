package io.heapsmith.internal.lab.cli;

import static io.heapsmith.internal.lab.cli.Run.number;
import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Child;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

@Timeout(60)
@Tag("slow")
class CompareOnCommandTest {
  @TempDir Path folder;

  private static Run onScript(String flags, String script) {
    return Run.of("compare " + flags + " -- sh -c", script);
  }

  @Test
  void mallocsTakeTurnsAfterOneRunToWarmUp() throws IOException {
    Path log = folder.resolve("log");
    Run run =
        onScript(
            "--runs 2 --format json",
            "echo noise; echo \"$MALLOC_ARENA_MAX$MALLOC_CONF$MIMALLOC_PURGE_DELAY$TCMALLOC_RELEASE_RATE$HEAPSMITH_BACKGROUND[$LD_PRELOAD]\" >> "
                + log);
    int mallocs = run.rows().size();
    List<String> preloads = Files.readAllLines(log);
    assertThat(preloads).hasSize(1 + 2 * mallocs);
    List<String> first = preloads.subList(1, 1 + mallocs);
    assertThat(first).doesNotHaveDuplicates().contains("[]", "2[]");
    assertThat(first).anyMatch(preload -> preload.endsWith("/libheapsmith-malloc.so]"));
    assertThat(preloads.subList(1 + mallocs, preloads.size()))
        .containsExactlyInAnyOrderElementsOf(first)
        .isNotEqualTo(first);
    assertThat(run.err()).contains("run 2 of 2: glibc");
    assertThat(run.rows()).allSatisfy(row -> assertThat(row).containsEntry("recommended", false));
  }

  @Test
  void measuresTheCommandsChildrenAndNotTheJvm() throws IOException {
    String script = "[ -n \"$LD_PRELOAD\" ] || dd if=/dev/zero of=/dev/null bs=40M count=1; :";
    Run run = onScript("--only glibc,heapsmith-malloc --runs 3 --format json", script);
    Map<String, Object> glibc = run.row("allocator", "glibc");
    assertThat(number(glibc, "peak_resident")).isBetween(40.0 * (1 << 20), 46.0 * (1 << 20));
    assertThat(number(glibc, "cpu_seconds")).isPositive();
    assertThat(number(glibc, "wall_seconds"))
        .isBetween(number(glibc, "wall_seconds_min"), number(glibc, "wall_seconds_max"));
    assertThat(number(run.row("allocator", "heapsmith-malloc"), "peak_resident"))
        .isLessThan(8 << 20);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          echo no luck >&2; exit 3 | failed  | exited with status 3, after printing "no luck"
          kill -SEGV $$            | crashed | crashed with SIGSEGV
          """)
  void marksAMallocOnWhichTheCommandFails(String action, String status, String note)
      throws IOException {
    Run run =
        onScript(
            "--runs 1 --format json", "ulimit -c 0; [ -n \"$LD_PRELOAD\" ] || { " + action + "; }");
    assertThat(run.status()).isEqualTo(1);
    assertThat(run.row("allocator", "glibc"))
        .containsEntry("status", status)
        .containsEntry("failed", 1)
        .containsEntry("wall_seconds", null)
        .containsEntry("note", "1 of 1 run did not succeed; it " + note);
  }

  @Test
  void stopsARunThatOutlastsItsTimeAndAllThatItStarted() throws IOException {
    Path pids = folder.resolve("pids");
    Run run =
        onScript(
            "--only glibc,heapsmith-malloc --time-limit 0.1",
            "sleep 50 & echo $! >> " + pids + "; wait");
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.out()).contains("glibc *", "1 of 1 run did not", "--time-limit", "No winner");
    for (String pid : Files.readAllLines(pids)) {
      // One that is not yet reaped has no command.
      assertThat(ProcessHandle.of(Long.parseLong(pid)).flatMap(process -> process.info().command()))
          .isEmpty();
    }
  }

  @Test
  void announcesNoRunsOnceEveryMallocIsOut() {
    assertThat(onScript("--only glibc --ready time:5 --load true", "exit 3").err())
        .contains("run 1 of 5")
        .doesNotContain("run 2 of 5");
  }

  @Test
  void warnsOfAnAddedMallocThatIsLeftOut() {
    assertThat(Run.of("compare --runs 1 --only glibc --malloc", "glibc A=1", "--", "true").err())
        .contains("glibc-custom will not run");
    assertThat(
            Run.of("compare --runs 1 --only glibc-custom --malloc", "glibc A=1", "--", "true")
                .err())
        .doesNotContain("will not run");
  }

  @Test
  void everyRunReadsARedirectedFileAndKeepsTheBytesOfItsArguments() throws IOException {
    Files.writeString(folder.resolve("in"), "x");
    Child.runIn(
            folder,
            "sh",
            "-c",
            "exec \"$@\" \"$(printf '\\351')\" < in",
            "sh",
            Run.IN_OWN_JVM,
            List.of("compare", "--runs", "1", "--", "sh", "-c", "cat >> log; printf %s $0 >> log"))
        .succeeded();
    assertThat(folder.resolve("log")).content(ISO_8859_1).matches("(x\u00e9){3,}");
  }

  @Test
  void tracesAndWorkloadsMayStillFollowTheDashes() throws IOException {
    Path trace = Files.writeString(folder.resolve("app.rep"), "a 0 100\n");
    assertThat(trace.toFile().setExecutable(true)).isTrue();
    String compare = "compare --algorithm tlsf --backend c --no-peers --format json --";
    assertThat(Run.of(compare, trace).rows())
        .singleElement()
        .extracting("workload")
        .isEqualTo("app");
    assertThat(Run.of(compare, "perl", trace, folder).rows()).hasSize(3);

    Path script = Files.writeString(folder.resolve("app.pl"), "exit 0;\n");
    Run.of(compare, "perl", script).isRefusedFor("is for traces, and not for a command");
  }

  @Test
  void refusesWhatCannotBeCompared() throws IOException {
    Path source = Files.writeString(folder.resolve("s.c"), "int main(void) { return 0; }");
    Child.run("cc", "-static", "-o", folder.resolve("static"), source).succeeded();
    Run.of("compare --", folder.resolve("static")).isRefusedFor("statically linked");
    Run.of("compare -- no-such-program x").isRefusedFor("no such file, program or workload");
    Run.of("compare true x").isRefusedFor("use: heapsmith compare -- true x");
    Run.of("compare --runs 0 -- true").isRefusedFor("from 1 to");
    Run.of("compare --runs 3 checkerboard").isRefusedFor("--runs is for a command");
    Run.of("compare --min-heap -- true").isRefusedFor("--min-heap is for traces");
    assertThat(Run.of("compare --runs 1 --", source).err()).contains("Permission denied");
  }
}
