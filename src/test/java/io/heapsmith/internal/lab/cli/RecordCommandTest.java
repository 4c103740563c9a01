package io.heapsmith.internal.lab.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import io.heapsmith.Child;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Records the scenes of {@code native/record/test/program.c}, and reads the traces back. */
@Timeout(60)
@Tag("slow")
class RecordCommandTest {
  private static final String SOURCE = "native/record/test/program.c";

  private static final String EVERY_OPERATOR =
      "a (\\d+) 8 f \\1 a (\\d+) 77 f \\2 a (\\d+) 192 f \\3 a (\\d+) 384 f \\4 a (\\d+) 55 f \\5";

  @TempDir static Path programs;
  private static Path operators;
  private static Path program;

  @TempDir Path folder;
  private Path out;

  @BeforeAll
  static void compileTheProgram() throws Exception {
    program = compile("program", "cc", SOURCE);
    Path source =
        Files.writeString(
            programs.resolve("new.cpp"),
            """
            #include <new>
            struct alignas(64) Wide { char bytes[192]; };
            int main() {
              delete[] new (std::nothrow) char[1]; // a preloaded malloc may look its runtime up
              delete new double; delete[] new char[77]; delete new Wide; delete[] new Wide[2];
              delete[] new (std::nothrow) char[55];
              try { delete[] new char[1UL << 60]; return 1; } catch (std::bad_alloc &) {}
            }
            """);
    operators = compile("new.o", "c++", "-std=c++17", "-fPIC", "-c", source.toString());
  }

  @BeforeEach
  void nameTheOutput() {
    out = folder.resolve("my trace.rep");
  }

  private static Path compile(String name, String... command) throws Exception {
    Path executable = programs.resolve(name);
    List<String> words = new ArrayList<>(List.of(command));
    words.addAll(List.of("-O0", "-fno-builtin", "-pthread", "-o", executable.toString()));
    assertThat(new ProcessBuilder(words).inheritIO().start().waitFor()).isZero();
    return executable;
  }

  private Run record(Object... command) {
    return Run.of("record -o", Stream.concat(Stream.of(out, "--"), Stream.of(command)).toArray());
  }

  /** A JVM of its own, for tests of its streams, environment and signals. */
  private ProcessBuilder recorder(String... command) {
    List<String> words = new ArrayList<>(Run.IN_OWN_JVM);
    words.addAll(List.of("record", "-o", out.toString()));
    words.addAll(List.of(command));
    return new ProcessBuilder(words);
  }

  /** The call lines, once the header is found to agree with them. */
  private static List<String> calls(Path trace) throws IOException {
    List<String> lines = Files.readAllLines(trace);
    List<String> calls = lines.subList(4, lines.size());
    long ids = calls.stream().filter(call -> call.startsWith("a ")).count();
    assertThat(lines.subList(0, 3)).containsExactly("1", "" + ids, "" + calls.size());
    return calls;
  }

  private List<List<String>> otherTraces() throws IOException {
    List<List<String>> traces = new ArrayList<>();
    try (Stream<Path> files = Files.list(folder)) {
      for (Path file : files.filter(file -> !file.equals(out)).toList()) {
        assertThat(file.getFileName().toString()).matches("my trace\\.\\w+\\.\\d+(-2)?\\.rep");
        traces.add(calls(file));
      }
    }
    return traces;
  }

  @Test
  void everyKindOfCallIsRecordedAndFailedOnesAreNot() throws IOException {
    Run run = record(program, "every-call");
    assertThat(run)
        .isEqualTo(new Run(0, "", "heapsmith: wrote " + out + ": 13 calls of program\n"));
    assertThat(String.join(", ", calls(out)))
        .isEqualTo(
            "a 0 10, a 1 20, r 0 300000, f 0, a 2 30, f 2, a 3 40, r 3 50,"
                + " a 4 128, a 5 60, a 6 70, a 7 80, a 8 0");
    assertThat(Run.of("dump", out).err()).isEmpty();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-lm",
        "-l:libjemalloc.so.2",
        "-l:libtcmalloc_minimal.so.4",
        "-l:libmimalloc.so.2"
      })
  void newAndDeleteAreRecordedOnceWhoeverServesThem(String library) throws Exception {
    Path executable = programs.resolve("new");
    Child linker = Child.run("c++", operators, "-o", executable, "-Wl,--no-as-needed", library);
    assumeTrue(linker.exit() == 0 || System.getenv("CI") != null, library + " is not installed");
    linker.succeeded();
    // Where mimalloc is built as C, a failed new aborts.
    assertThat(record(executable).status()).isEqualTo(Child.runIn(programs, executable).exit());
    assertThat(String.join(" ", calls(out))).containsPattern(EVERY_OPERATOR);
  }

  @Test
  void newWorksAndThrowsInALibraryThatACProgramLoads() throws Exception {
    Path library = compile("new.so", "c++", "-shared", operators.toString());
    Path host =
        Files.writeString(
            programs.resolve("host.c"),
            """
            #include <dlfcn.h>
            int main(int n, char **v) { return ((int (*)(void))dlsym(dlopen(v[1], RTLD_NOW), "main"))(); }
            """);
    assertThat(record(compile("host", "cc", host.toString(), "-ldl"), library).status()).isZero();
    assertThat(String.join(" ", calls(out))).containsPattern(EVERY_OPERATOR);
  }

  @Test
  void aNameThatEndsInGzGetsGzippedTraces() throws IOException {
    out = folder.resolve("app.rep.gz");
    record(program, "fork");
    try (Stream<Path> files = Files.list(folder)) {
      assertThat(files.map(file -> file.getFileName().toString()))
          .hasSize(2)
          .allMatch(name -> name.matches("app(\\.program\\.\\d+)?\\.rep\\.gz"));
    }
    try (InputStream in = new GZIPInputStream(Files.newInputStream(out))) {
      assertThat(in).hasContent("1\n2\n3\n3\na 0 1\na 1 2\nf 0\n");
    }
    Path archive = Files.writeString(folder.resolve("backup.tar.gz"), "precious");
    Run.of("record -o", archive, "true").isRefusedFor("is not a trace");
  }

  @Test
  void threadsKeepEachBlocksCallsInOrder() throws IOException {
    record(program, "threads", 50_000);
    Map<String, String> lives = new HashMap<>();
    for (String call : calls(out)) {
      String[] fields = call.split(" ", -1);
      lives.merge(fields[1], fields[0] + (fields.length > 2 ? fields[2] : ""), String::concat);
    }
    assertThat(lives.values().stream().filter("a2000r4000f"::equals).count()).isEqualTo(200_000);
  }

  @Test
  void forkingAmongBusyThreadsDoesNotHang() throws IOException {
    assertThat(record(program, "threads-and-forks", 50_000).err()).contains("and 16 more");
    assertThat(otherTraces()).hasSize(20).containsOnly(List.of("a 0 7"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"fork", "clone"})
  void aChildStartsWithNoBlocks(String scene) throws IOException {
    record(program, scene);
    assertThat(calls(out)).containsExactly("a 0 1", "a 1 2", "f 0");
    assertThat(otherTraces()).containsExactly(List.of("a 0 3", "f 0"));
  }

  @Test
  void theNamedFileGetsTheProgramAfterAnExec() throws IOException {
    record(program, "exec");
    assertThat(calls(out)).containsExactly("a 0 16", "f 0");
    assertThat(otherTraces()).containsExactly(List.of("a 0 1"));
  }

  @Test
  void vforkLeavesTheParentsTraceWhole() throws IOException {
    record(program, "vfork");
    assertThat(calls(out)).containsExactly("a 0 1", "f 0");
    assertThat(otherTraces()).containsExactly(List.of("a 0 16", "f 0"));
  }

  @Test
  void closingEveryDescriptorLosesNothing() throws IOException {
    assertThat(record(program, "close", 200_000).status()).isZero();
    assertThat(calls(out)).hasSize(400_000);
  }

  @Test
  void aKilledProgramLosesNothing() throws IOException {
    assertThat(record(program, "kill", 5000).status()).isEqualTo(128 + 9);
    assertThat(calls(out)).hasSize(10_000).endsWith("f 4999");
  }

  @Test
  void aLogThatCannotGrowEndsWithAWarningAndTheProgramGoesOn() throws IOException {
    Run run = record(program, "limit", 5000);
    assertThat(run.status()).isZero();
    assertThat(run.err()).contains("recording stopped early: File too large");
    assertThat(calls(out)).hasSize(2048);
  }

  @Test
  void aSignalGoesToTheProgramAndTheTraceIsSaved() throws Exception {
    Process process = recorder(program.toString(), "wait", "100").start();
    assertThat(process.getInputStream().read()).isEqualTo('\n');
    process.toHandle().destroy();
    assertThat(process.waitFor()).isEqualTo(128 + 15);
    assertThat(calls(out)).hasSize(200);
  }

  @Test
  void streamsStatusAndPreloadsPassThrough() throws Exception {
    ProcessBuilder builder = recorder("sh", "-c", "cat; echo ${LD_PRELOAD#*:} >&2; exit 7");
    builder.environment().put("LD_PRELOAD", "libm.so.6");
    Process process = builder.start();
    byte[] input = {0, -1, '\r', '\n', 'x'};
    try (OutputStream in = process.getOutputStream()) {
      in.write(input);
    }
    assertThat(process.getInputStream()).hasBinaryContent(input);
    assertThat(process.getErrorStream()).asString(UTF_8).startsWith("libm.so.6\nheapsmith: wrote");
    assertThat(process.waitFor()).isEqualTo(7);
  }

  @Test
  void argumentsThatAreNotTextKeepTheirBytes() throws Exception {
    ProcessBuilder builder = recorder("printf", "%s|%s|%s", "it's", "");
    builder.command().addAll(0, List.of("sh", "-c", "exec \"$@\" $(printf '\\351')", "sh"));
    assertThat(builder.start().getInputStream())
        .hasBinaryContent("it's||é".getBytes(StandardCharsets.ISO_8859_1));
    assertThat(calls(out)).isNotEmpty();
  }

  @Test
  void aRunThatRecordsNothingSaysWhyAndKeepsTheOldFile() throws Exception {
    Files.writeString(out, "precious");
    record(compile("static", "cc", "-static", SOURCE), "churn").isRefusedFor("statically linked");
    record("no-such-program").isRefusedFor("cannot run no-such-program: No such file or directory");
    record(SOURCE).isRefusedFor("Permission denied");
    Run idle = record(program, "churn", 0);
    assertThat(idle.status()).isZero();
    assertThat(idle.err()).contains("never called malloc");
    assertThat(out).hasContent("precious");
    assertThat(otherTraces()).isEmpty();
  }

  @Test
  void aBadOutputIsRefusedBeforeTheProgramRuns() {
    Path sign = folder.resolve("ran");
    Run.of("record -o", folder.resolve("none/x.rep"), "touch", sign).isRefusedFor("no such folder");
    Run.of("record -o", folder, "touch", sign).isRefusedFor("not a regular file");
    Run.of("record -o - touch", sign).isRefusedFor("standard output belongs to the program");
    Run.of("record -o", folder.resolve("x.rep.xz"), "touch", sign).isRefusedFor("ends in .gz");
    assertThat(folder).isEmptyDirectory();
  }

  @Test
  void aFileThatIsNoTraceIsNotReplaced() throws IOException {
    Path app = Files.writeString(folder.resolve("app"), "#!/bin/sh\n");
    Run.of("record -o", app, "true").isRefusedFor("is not a trace");
    assertThat(app).hasContent("#!/bin/sh");
  }

  @Test
  void aStaticProgramBehindAWrapperIsNamed() throws IOException {
    Path program = folder.resolve("static");
    Child.run(
            "cc",
            "-static",
            "-o",
            program,
            Files.writeString(folder.resolve("s.c"), "int main(void) { return 0; }"))
        .succeeded();
    assertThat(Run.of("record -o", folder.resolve("w.rep"), "env", program).err())
        .contains("only a wrapper's", "statically linked");
  }
}
