package io.heapsmith.internal.lab.cli;

import static io.heapsmith.internal.lab.cli.Inspected.MIB;
import static io.heapsmith.internal.lab.cli.Inspected.ODD_NAME;
import static io.heapsmith.internal.lab.cli.Run.number;
import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import com.fasterxml.jackson.jr.ob.JSON;
import io.heapsmith.Child;
import io.heapsmith.internal.lab.inspect.Findings;
import io.heapsmith.internal.lab.inspect.Inspection;
import io.heapsmith.internal.lab.inspect.Output;
import io.heapsmith.internal.lab.inspect.Target;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Inspects JVMs whose memory is known. */
@Tag("slow")
class InspectCommandTest {
  @TempDir Path folder;

  private static Run inspect(long pid) throws IOException {
    Run run = Run.of("inspect --format json", pid);
    assertThat(run.status()).as(run.err()).isZero();
    double parts =
        run.rows().stream()
            .filter(row -> row.get("resident") != null)
            .mapToDouble(row -> number(row, "resident"))
            .sum();
    assertThat(parts).isEqualTo(number(JSON.std.mapFrom(run.out()), "resident"));
    return run;
  }

  private static double mib(Run run, String part) throws IOException {
    return number(run.row("part", part), "resident") / MIB;
  }

  @SuppressWarnings("unchecked")
  private static List<Map<String, Object>> list(Map<String, Object> json, String key) {
    return (List<Map<String, Object>>) json.get(key);
  }

  private static List<Map<String, Object>> allocators(Run run) throws IOException {
    return list(JSON.std.mapFrom(run.out()), "allocators");
  }

  /** Where only root may read another process's memory, the JVM must do the counting. */
  private static String tracking() throws IOException {
    Path scope = Path.of("/proc/sys/kernel/yama/ptrace_scope");
    boolean mayRead = !Files.exists(scope) || Files.readString(scope).strip().matches("[01]");
    return "-XX:NativeMemoryTracking=" + (mayRead ? "off" : "summary");
  }

  @ParameterizedTest
  @ValueSource(strings = {"G1", "Serial", "Parallel", "Z"})
  void splitsAJvmWithoutHeapsmith(String collector) throws IOException {
    try (Inspected jvm =
        new Inspected("-XX:+Use" + collector + "GC", tracking()).does("heap", "direct")) {
      Run run = inspect(jvm.pid());
      assertThat(mib(run, "java_heap")).isBetween(40.0, 129.0);
      assertThat(mib(run, "direct_buffers")).isBetween(48.0, 49.0);
      assertThat(mib(run, "malloc_live")).isLessThan(40);
      assertThat(mib(run, "thread_stacks")).isBetween(0.1, 64.0);
      assertThat(mib(run, "jvm")).isGreaterThan(1);
      assertThat(mib(run, "mapped_files")).isGreaterThan(5);
      assertThat(run.out()).contains("-XX:MaxDirectMemorySize");
      assertThat(allocators(run)).isEmpty();
      jvm.does("nothing");
    }
  }

  @Test
  void nativeMemoryTrackingMovesTheJvmsOwnMalloc() throws IOException {
    try (Inspected jvm = new Inspected("-XX:NativeMemoryTracking=summary").does("direct")) {
      Run run = inspect(jvm.pid());
      assertThat(mib(run, "direct_buffers")).isBetween(48.0, 49.0);
      assertThat(mib(run, "malloc_live")).isLessThan(4);
      assertThat(run.out()).doesNotContain("Tracking is off");
    }
  }

  @Test
  void findsWhatGlibcKeepsUntilItIsTrimmed() throws IOException {
    try (Inspected jvm = new Inspected().does("holes")) {
      Run run = inspect(jvm.pid());
      assertThat(mib(run, "malloc_free")).isBetween(60.0, 240.0);
      assertThat(run.out()).contains("that is free: try `heapsmith run`");

      Path jcmd = Path.of(Child.JAVA).resolveSibling("jcmd");
      Child.run(jcmd, jvm.pid(), "System.trim_native_heap").succeeded();
      assertThat(mib(inspect(jvm.pid()), "malloc_free")).isLessThan(10);
    }
  }

  @Test
  void tellsHeapsmithsMallocFromItsAllocators() throws IOException {
    String malloc = Path.of("target/libheapsmith-malloc.so").toAbsolutePath().toString();
    try (Inspected jvm =
        new Inspected(Map.of("LD_PRELOAD", malloc), tracking()).does("tree", "direct")) {
      Run run = inspect(jvm.pid());
      assertThat(JSON.std.mapFrom(run.out())).containsEntry("malloc", "Heapsmith");
      assertThat(mib(run, "direct_buffers")).isBetween(48.0, 50.0);
      assertThat(mib(run, "allocators")).isBetween(25.0, 50.0);
    }
  }

  @Test
  void showsTheTreeAndItsSitesInEveryForm() throws IOException {
    try (Inspected jvm = new Inspected().does("tree")) {
      Run run = inspect(jvm.pid());
      assertThat(mib(run, "allocators")).isBetween(39.0, 48.0);
      Map<String, Object> root = allocators(run).get(0);
      assertThat(root).containsEntry("name", "service").containsEntry("limit", 512 * MIB);
      Map<String, Object> child = list(root, "children").get(0);
      assertThat(child).containsEntry("name", ODD_NAME).containsEntry("requested", 40 * MIB);
      Map<String, Object> site = list(child, "sites").get(0);
      assertThat(number(site, "bytes") / MIB).isBetween(20.0, 80.0);
      assertThat(site.get("stack").toString()).matches("\\[\\S+Tree.leak\\(Inspected.java:\\d+.*");

      Path report = folder.resolve("memory.html");
      assertThat(Run.of("inspect", jvm.pid(), "--report", report).out())
          .containsPattern("\n  <script>\\S+ +\\S+ MiB +40 MiB +40 +256 MiB")
          .containsPattern("Check that \\S+Tree.leak")
          .doesNotContain("\u001b");
      assertThat(Files.readString(report))
          .contains(
              "&lt;script&gt;alert", "class=\"tip\"", "Tree.&lt;init&gt;", "default-src 'none'")
          .doesNotContain("<script>alert", "http://", "https://");
      assertThat(Run.of("inspect --format collapsed", jvm.pid()).out())
          .matches("service;\\S+Program.main\\S+;\\S+Tree.leak\\(Inspected.java:\\d+\\) \\d+\n");
    }
  }

  @Test
  void aWatchShowsWhatGrew() throws Exception {
    try (Inspected jvm = new Inspected().does("tree", "direct")) {
      Inspection before = new Inspection(new Target(jvm.pid()));
      jvm.does("more");
      Findings findings =
          new Findings(before, Duration.ofSeconds(1), new Inspection(new Target(jvm.pid())));
      Run run = new Run(0, Output.JSON.print(findings), "");
      assertThat(number(run.row("part", "allocators"), "grew") / MIB).isBetween(36.0, 48.0);
      Map<String, Object> site = list(allocators(run).get(0), "sites").get(0);
      assertThat(number(site, "grew") / MIB).isBetween(20.0, 80.0);
      assertThat(run.out()).contains("This part grew by").doesNotContain("MaxDirectMemorySize");

      assertThat(Run.of("inspect --watch 0.1", jvm.pid()).out())
          .containsPattern("Heapsmith's allocators .* \\+0 B\n");
    }
  }

  @Test
  void aWatchThatSeesNoGrowthStillAdvisesOnTheLargestParts() throws Exception {
    try (Inspected jvm = new Inspected().does("holes")) {
      Inspection look = new Inspection(new Target(jvm.pid()));
      assertThat(Output.TABLE.print(new Findings(look, Duration.ofSeconds(1), look)))
          .contains("No part grew", "that is free: try `heapsmith run`");
    }
  }

  @Test
  void untouchedBlocksAreNotResident() throws IOException {
    try (Inspected jvm = new Inspected().does("untouched", "direct")) {
      Run run = inspect(jvm.pid());
      assertThat(number(allocators(run).get(0), "held")).isGreaterThanOrEqualTo(500.0 * MIB);
      assertThat(mib(run, "allocators")).isLessThan(8);
    }
  }

  @Test
  void withoutTheNativeLibraryAllocatorsAreNotAlsoDirectBuffers() throws IOException {
    try (Inspected jvm =
        new Inspected("-Dheapsmith.library=" + folder.resolve("none.so"), tracking())
            .does("tree")) {
      Run run = inspect(jvm.pid());
      assertThat(mib(run, "allocators")).isGreaterThanOrEqualTo(40);
      assertThat(mib(run, "direct_buffers")).isLessThan(20);
    }
  }

  @Test
  void listsTheOpenAllocatorsOfEveryClassLoader() throws IOException {
    try (Inspected jvm =
        new Inspected().does("tree", "second copy", "tenants", "closed and dropped")) {
      List<Map<String, Object>> roots = allocators(inspect(jvm.pid()));
      assertThat(roots)
          .extracting(root -> root.get("name"))
          .containsExactlyInAnyOrder("service", "service", "tenants");
      assertThat(roots).anyMatch(root -> list(root, "children").size() == 2000);
      assertThat(Run.of("inspect", jvm.pid()).out()).contains("and 1,990 more");
    }
  }

  @Test
  void theTargetGetsNoThreadNoPortAndNoFile() throws IOException {
    try (Inspected jvm = new Inspected("-Dheapsmith.tmpdir=" + folder).does("tree")) {
      Path process = Path.of("/proc", String.valueOf(jvm.pid()));
      for (Path task : entries(process.resolve("task")))
        assertThat(task.resolve("comm")).content().doesNotContain("heapsmith", "URG");
      assertThat(allocators(inspect(jvm.pid()))).hasSize(1);

      assertThat(folder).isEmptyDirectory();
      String localSockets = Files.readString(process.resolve("net/unix"));
      int mailboxes = 0;
      for (Path descriptor : entries(process.resolve("fd"))) {
        String file = Files.readSymbolicLink(descriptor).toString();
        if (file.startsWith("socket:"))
          assertThat(localSockets).contains(file.replaceAll("\\D", ""));
        if (!file.contains("census")) continue;
        mailboxes++;
        assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(descriptor)))
            .isEqualTo("rw-------");
      }
      assertThat(mailboxes).isOne();
    }
  }

  private static List<Path> entries(Path folder) throws IOException {
    try (Stream<Path> entries = Files.list(folder)) {
      return entries.toList();
    }
  }

  @Test
  void aProgramKeepsItsOwnHandlerAndMayOptOut() throws IOException {
    try (Inspected own = new Inspected().does("own handler", "tree");
        Inspected off = new Inspected("-Dheapsmith.inspect=false").does("tree")) {
      for (Inspected jvm : List.of(own, off)) {
        Run run = inspect(jvm.pid());
        assertThat(allocators(run)).isEmpty();
        assertThat(run.out()).contains("could not be asked for its allocators");
        jvm.does("nothing");
      }
      Child.run("sh", "-c", "kill -s URG " + own.pid()).succeeded();
      assertThat(own.process.inputReader().readLine()).isEqualTo("signalled");
    }
  }

  @Test
  void aSecondCopyLeavesALaterHandlerInPlace() throws IOException {
    try (Inspected jvm = new Inspected().does("tree", "own handler", "second copy")) {
      Child.run("sh", "-c", "kill -s URG " + jvm.pid()).succeeded();
      assertThat(jvm.process.inputReader().readLine()).isEqualTo("signalled");
    }
  }

  @Test
  void aJvmThatRefusesToAttachStillShowsItsAllocators() throws IOException {
    try (Inspected jvm =
        new Inspected("-XX:+DisableAttachMechanism", "-XX:-UsePerfData").does("tree")) {
      Run run = inspect(jvm.pid());
      assertThat(run.out()).contains("started with -XX:+DisableAttachMechanism");
      assertThat(run.row("part", "java_heap")).containsEntry("resident", null);
      assertThat(mib(run, "allocators")).isBetween(39.0, 48.0);
      jvm.does("nothing");
    }
  }

  @Test
  void aJvmThatRefusesToAttachIsNotToldThatFreeBytesAreLive() throws IOException {
    try (Inspected jvm = new Inspected("-XX:+DisableAttachMechanism").does("holes")) {
      assertThat(inspect(jvm.pid()).out())
          .contains("which may be live or free")
          .doesNotContain("Native code has");
    }
  }

  @Test
  void aJvmThatSigquitWouldEndIsNotSentIt() throws IOException {
    Path flags = Files.writeString(folder.resolve("flags"), "-XX:+DisableAttachMechanism");
    try (Inspected jvm = new Inspected("-Xrs", "-XX:-UsePerfData", "@" + flags).does("tree")) {
      assertThat(inspect(jvm.pid()).out()).contains("does not listen for signals");
      jvm.does("nothing");
    }
  }

  @Test
  void aStoppedJvmIsNotWaitedFor() throws Exception {
    try (Inspected jvm = new Inspected().does("tree")) {
      Child.run("sh", "-c", "kill -s STOP " + jvm.pid()).succeeded();
      try {
        Path status = Path.of("/proc", String.valueOf(jvm.pid()), "status");
        while (!Files.readString(status).contains("(stopped)")) Thread.sleep(5);
        assertThat(inspect(jvm.pid()).out()).contains("it is stopped");
      } finally {
        Child.run("sh", "-c", "kill -s CONT " + jvm.pid()).succeeded();
      }
      jvm.does("nothing");
    }
  }

  @Test
  void onARuntimeWithoutJcmdTheRestIsStillShown() throws IOException {
    Path runtime = folder.resolve("jre");
    Path jlink = Path.of(Child.JAVA).resolveSibling("jlink");
    Child.run(jlink, "--add-modules", "java.base", "--output", runtime).succeeded();
    try (Inspected jvm = new Inspected().does("tree")) {
      List<String> arguments = Run.IN_OWN_JVM.subList(1, Run.IN_OWN_JVM.size());
      assertThat(
              Child.run(runtime.resolve("bin/java"), arguments, "inspect", jvm.pid()).succeeded())
          .contains("this Java has no jcmd", "Tree.leak");
    }
  }

  @Test
  void aProgramThatIsNoJvmIsNotSignalled() throws Exception {
    String script = "trap 'echo signalled' QUIT URG; echo ready; read -r line; echo done";
    Process shell = new ProcessBuilder("sh", "-c", script).start();
    try {
      assertThat(shell.inputReader().readLine()).isEqualTo("ready");
      Run run = inspect(shell.pid());
      assertThat(run.out()).contains("not a HotSpot JVM").doesNotContain("java_heap");
      assertThat(mib(run, "mapped_files")).isPositive();
      assertThat(Run.of("inspect --format collapsed", shell.pid()).err()).contains("no allocator");
      assertThat(Run.of("inspect", shell.pid()).out()).contains("\n1 thread, ");
      shell.getOutputStream().close();
      assertThat(shell.inputReader().lines()).containsExactly("done");
    } finally {
      shell.destroyForcibly().waitFor();
    }
    Run.of("inspect", shell.pid()).isRefusedFor("there is no process " + shell.pid());
  }

  @Test
  void refusesWhatIsNoProcess() throws IOException {
    Run.of("inspect 0").isRefusedFor("there is no process 0");
    Run.of("inspect -- -1").isRefusedFor("there is no process -1");
    Run.of("inspect 99999999999").isRefusedFor("there is no process");
    Run.of("inspect java").isRefusedFor("'java'");
    Run.of("inspect 0 --watch 0").isRefusedFor("seconds above 0");
    Run.of("inspect 0 --format csv").isRefusedFor("table, json, collapsed");
    Path thread = Path.of("/proc/thread-self").toRealPath().getFileName();
    Run.of("inspect", thread).isRefusedFor("its process is " + ProcessHandle.current().pid());
  }

  @Test
  void namesTheOwnerOfAProcessThatItMayNotRead() throws Exception {
    List<String> asNobody = List.of("setpriv", "--reuid=65534", "--regid=65534", "--clear-groups");
    assumeTrue(Child.run("env", asNobody, "true").exit() == 0, "only root can be another user");
    Process other =
        new ProcessBuilder(
                Stream.concat(asNobody.stream(), Stream.of("sh", "-c", "echo ready; read -r line"))
                    .toList())
            .start();
    try {
      assertThat(other.inputReader().readLine()).isEqualTo("ready");
      Child refused =
          Child.run(
              "setpriv",
              "--bounding-set=-sys_ptrace,-sys_admin,-perfmon",
              Run.IN_OWN_JVM,
              "inspect",
              other.pid());
      assertThat(refused.exit()).isEqualTo(2);
      assertThat(refused.output()).hasLineCount(1).contains("belongs to nobody");
    } finally {
      other.destroyForcibly().waitFor();
    }
  }
}
