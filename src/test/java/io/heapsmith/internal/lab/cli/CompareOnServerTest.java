package io.heapsmith.internal.lab.cli;

import static io.heapsmith.internal.lab.cli.Run.number;
import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Child;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

@Tag("slow")
@Timeout(60)
class CompareOnServerTest {
  private static final double MIB = 1 << 20;
  private static final String ONCE = "compare --runs 1 --only heapsmith-malloc --format json";

  /** Takes its arguments as steps. */
  private static final String ACTOR =
      """
      #include <arpa/inet.h>
      #include <stdlib.h>
      #include <string.h>
      #include <sys/mman.h>
      #include <unistd.h>
      int main(int count, char **steps) {
        char *memory = 0;
        size_t size = 0;
        for (int i = 1; i < count; i++) {
          int n = atoi(steps[i] + 1);
          struct sockaddr_in at = {AF_INET, htons(n), {htonl(INADDR_LOOPBACK)}};
          int s;
          switch (steps[i][0]) {
            case 'm': size = (size_t)n << 20; memory = mmap(0, size, 3, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
                      memset(memory, 1, size); break;
            case 'u': munmap(memory, size); break;
            case 'f': if (fork() < 0) return 1; break;
            case 's': usleep(1000 * n); break;
            case 'l': s = socket(AF_INET, SOCK_STREAM, 0);
                      if (bind(s, (void *)&at, sizeof at) || listen(s, 9)) return 1; break;
            case 'c': if (connect(socket(AF_INET, SOCK_STREAM, 0), (void *)&at, sizeof at)) return 1;
          }
        }
      }
      """;

  @TempDir static Path programs;
  @TempDir Path folder;

  @BeforeAll
  static void compile() throws IOException {
    Child.run("cc", "-o", actor(), Files.writeString(programs.resolve("actor.c"), ACTOR))
        .succeeded();
  }

  private static Path actor() {
    return programs.resolve("actor");
  }

  private static ServerSocket listener() throws IOException {
    return new ServerSocket(0, 1, InetAddress.getLoopbackAddress());
  }

  private static void assertAllEnded(Path pids) throws IOException {
    assertThat(Files.readAllLines(pids))
        .isNotEmpty()
        .allSatisfy(pid -> assertThat(ProcessHandle.of(Long.parseLong(pid))).isEmpty());
  }

  @Test
  void sumsTheTreeAndCountsSharedPagesOnce() throws IOException {
    // Four processes share 40 MiB, and each has 10 of its own.
    Map<String, Object> row =
        Run.of(ONCE + " --idle 0.5 --", actor(), "m40", "f", "f", "m10", "s1500").rows().get(0);
    assertThat(number(row, "idle_resident") / MIB).isBetween(80.0, 95.0);
    assertThat(number(row, "mean_resident") / MIB).isBetween(45.0, 95.0);
    assertThat(number(row, "tree_peak_resident") / MIB).isGreaterThan(80);
    assertThat(number(row, "peak_resident") / MIB).isBetween(48.0, 60.0);
  }

  @Test
  void tellsMemoryThatWasGivenBackFromThePeak() throws IOException {
    Map<String, Object> row =
        Run.of(ONCE + " --idle 0.2 --", actor(), "m60", "s400", "u", "s1200").rows().get(0);
    assertThat(number(row, "peak_resident") / MIB).isGreaterThan(58);
    assertThat(number(row, "mean_resident") / MIB).isBetween(5.0, 45.0);
    assertThat(number(row, "idle_resident") / MIB).isLessThan(8);
    assertThat(Run.of(ONCE + " --idle 50 -- true").rows().get(0))
        .containsEntry("idle_resident", null);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", " --ready port:PORT"})
  void loadsAServerOnceItListensAndStopsItPolitely(String ready) throws IOException {
    int port;
    try (ServerSocket free = listener()) {
      port = free.getLocalPort();
    }
    Path log = folder.resolve("log");
    Run run =
        Run.of(
            ONCE.replace("malloc", "malloc-tuned")
                + ready.replace("PORT", "" + port)
                + " --idle 0.1 --score rate=(\\S+) --load",
            "%s c%d && echo \"load [$LD_PRELOAD$HEAPSMITH_BACKGROUND]\" >> %s; echo rate=12.5"
                .formatted(actor(), port, log),
            "--",
            "sh",
            "-c",
            "trap 'echo \"bye [$HEAPSMITH_BACKGROUND]\" >> %s' TERM; %s s300 m30 l%d s50000 & wait"
                .formatted(log, actor(), port));
    assertThat(run.rows().get(0)).containsEntry("status", "ok").containsEntry("score", 12.5);
    assertThat(number(run.rows().get(0), "idle_resident") / MIB).isBetween(30.0, 45.0);
    assertThat(Files.readAllLines(log)).containsExactly("load []", "bye []", "load []", "bye [1]");
  }

  @ParameterizedTest
  @ValueSource(strings = {"line:^up$", "time:1"})
  void waitsForALineOrATime(String sign) throws IOException {
    Path flag = folder.resolve("flag");
    Run run =
        Run.of(
            ONCE + " --ready",
            sign,
            "--load",
            "rm " + flag,
            "--",
            "sh",
            "-c",
            "echo starting up; sleep 0.1; touch " + flag + "; echo up; sleep 50");
    assertThat(run.rows().get(0))
        .containsEntry("status", "ok")
        .containsEntry("idle_resident", null);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          exit 3                             | true      | exited with status 3 before it was ready
          setsid sleep 50 & echo $! >> PIDS  | true      | must stay in the foreground
          echo up; sleep 1; kill -SEGV $$    | sleep 50  | crashed with SIGSEGV under the load
          sleep 50                           | true      | never got ready
          """)
  void reportsAServerThatFailsWithItsLastLines(String server, String load, String problem)
      throws IOException {
    String limit = problem.equals("never got ready") ? " --time-limit 2" : "";
    Path pids = folder.resolve("pids");
    Run run =
        Run.of(
            ONCE + limit + " --ready line:^up --load",
            "echo $$ >> " + pids + "; " + load,
            "--",
            "sh",
            "-c",
            ("ulimit -c 0; echo $$ >> PIDS; echo one; echo two >&2; " + server)
                .replace("PIDS", pids.toString()));
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.out() + run.err()).contains(problem);
    assertThat(run.err()).contains("  one\n  two\n");
    assertAllEnded(pids);
  }

  @Test
  void reportsALoadThatFailsOrHasNoScore() {
    String compare = ONCE + " --ready time:0 --score rate=(\\d+) --load";
    assertThat(Run.of(compare, "echo refused; exit 7", "--", "sleep", "50").out())
        .contains("had a load that exited with status 7", "refused");
    assertThat(Run.of(compare, "echo speed=5", "--", "sleep", "50").err())
        .contains("speed=5", "no number that --score matches")
        .doesNotContain("run 1 of");
  }

  @Test
  void neverLoadsAServerThatItDidNotStart() throws IOException {
    Path touched = folder.resolve("touched");
    try (ServerSocket other = listener()) {
      Run run =
          Run.of(
              ONCE + " --ready port:" + other.getLocalPort() + " --load",
              "touch " + touched,
              "--",
              "sleep",
              "50");
      assertThat(run.err()).contains("is in use already");
    }
    assertThat(touched).doesNotExist();
  }

  @Test
  void leavesNothingRunningWhenItIsInterrupted() throws Exception {
    Path pids = Files.createFile(folder.resolve("pids"));
    String stubborn =
        "(trap '' TERM; exec setsid sleep 50) & echo $! >> %s; echo $$ >> %s; sleep 50"
            .formatted(pids, pids);
    List<String> words = new ArrayList<>(Run.IN_OWN_JVM);
    words.addAll(
        List.of("compare", "--ready", "time:0", "--load", stubborn, "--", "sh", "-c", stubborn));
    Path log = folder.resolve("log");
    Process compare =
        new ProcessBuilder(words).redirectErrorStream(true).redirectOutput(log.toFile()).start();
    try {
      while (Files.readAllLines(pids).size() < 4 && compare.isAlive()) Thread.sleep(20);
    } finally {
      compare.destroy();
    }
    assertThat(compare.waitFor()).isEqualTo(143);
    assertAllEnded(pids);
    assertThat(log).content().doesNotContain("Exception");
  }

  @Test
  void runsMoreWhileItIsTooNoisyButNotAfterRunsAlone() throws IOException {
    // Both get the same score in a round, and the rounds differ widely.
    Path count = Files.writeString(folder.resolve("count"), "0");
    String script =
        "read n < %s; echo $((n + 1)) > %s; echo rate=$((100 + (n + 1) / 2 %% 3 * 30))"
            .formatted(count, count);
    String compare = "compare --only glibc,glibc-tuned --score rate=(\\d+) --format json --runs 3";
    assertThat(Run.of(compare + " -- sh -c", script).rows().get(0))
        .containsEntry("runs", 3)
        .containsEntry("verdict", "too_noisy");
    Run run = Run.of(compare + " --extra-time 2 -- sh -c", script);
    assertThat(run.err()).contains("running more for up to 2 s");
    assertThat(number(run.rows().get(0), "runs")).isGreaterThan(3);
  }

  @Test
  void preloadsGlibcUnderAProgramThatIsLinkedToAnotherMalloc() throws IOException {
    Path library = folder.resolve("libjemalloc-mock.so");
    Path source =
        Files.writeString(
            folder.resolve("mock.c"),
            "int served; void *__libc_malloc(unsigned long);"
                + "void *malloc(unsigned long n) { served = 1; return __libc_malloc(n); }");
    Child.run("cc", "-shared", "-fPIC", "-o", library, source).succeeded();
    Files.writeString(
        source,
        "#include <stdio.h>\n#include <stdlib.h>\n#include <unistd.h>\nextern int served;"
            + "int main(void) { free(malloc(1)); usleep(700000); printf(\"served=%d\", served); }");
    Child.run("cc", "-fno-builtin", "-o", folder.resolve("app"), source, library).succeeded();
    Run run =
        Run.of(
            "compare --runs 1 --format json --score served=(\\d) --only glibc,jemalloc-mock --malloc",
            library + " A='b c'",
            "--",
            folder.resolve("app"));
    assertThat(number(run.row("allocator", "glibc"), "score")).isZero();
    assertThat(number(run.row("allocator", "jemalloc-mock"), "score")).isOne();
    assertThat(run.row("allocator", "jemalloc-mock")).containsEntry("settings", "A=b c");
  }

  @Test
  void findsSnmallocWhereTheLoaderWould() throws IOException {
    Path source =
        Files.writeString(
            folder.resolve("mock.c"),
            "void *__libc_malloc(unsigned long); void *malloc(unsigned long n) { return __libc_malloc(n); }");
    Path library = folder.resolve("libsnmallocshim.so");
    Child.run("cc", "-shared", "-fPIC", "-o", library, source).succeeded();
    Child.runIn(
            folder,
            "env",
            "LD_LIBRARY_PATH=" + folder,
            Run.IN_OWN_JVM,
            List.of(
                "compare",
                "--runs",
                "1",
                "--only",
                "snmalloc",
                "--",
                "sh",
                "-c",
                "echo $LD_PRELOAD > log"))
        .succeeded();
    assertThat(folder.resolve("log")).hasContent(library.toString());
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          --ready port:80                 | --ready needs --load
          --load true --ready port:70000  | expected port:N
          --load true --ready line:(      | not a regular expression
          --score (                       | not a regular expression
          --lower-is-better               | needs --score
          --idle soon                     | not a number of seconds
          --only glibc,nomalloc           | the mallocs here are glibc
          --only glibc --malloc A=1       | expected one library
          --only glibc --malloc libno.so  | no such file or installed malloc
          --only glibc --malloc libm.so.6 | libm.so.6
          """)
  void refusesBadFlagsInOneLine(String flags, String cause) {
    Run.of("compare " + flags + " -- true").isRefusedFor(cause);
  }
}
