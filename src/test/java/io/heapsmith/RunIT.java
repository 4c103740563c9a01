package io.heapsmith;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/** {@code heapsmith run}, through the launcher and from the jar alone. */
@Timeout(60)
@Tag("slow")
class RunIT {
  private static final Path TARGET = Path.of("target").toAbsolutePath();
  private static final List<String> BUILT =
      List.of("heapsmith-cli.jar", "libheapsmith-malloc.so", "native-resources");

  @TempDir static Path folder;

  /** A clone whose build only links to this one's, and takes no time. */
  @BeforeAll
  static void buildAClone() throws IOException {
    for (String name : List.of("cmake", "native", "src/main", "bin", "target"))
      Files.createDirectories(folder.resolve(name));
    Files.createFile(folder.resolve("pom.xml"));
    Files.copy(
        Path.of("heapsmith"), folder.resolve("heapsmith"), StandardCopyOption.COPY_ATTRIBUTES);
    for (String name : BUILT)
      Files.createSymbolicLink(folder.resolve("target").resolve(name), TARGET.resolve(name));
    script("bin/mvn", "#!/bin/sh\n");
    Child.runIn(folder, launcher(), "true").succeeded();
  }

  @AfterAll
  static void removeTheLinks() throws IOException {
    for (String name : BUILT) Files.delete(folder.resolve("target").resolve(name));
  }

  private static Path script(String name, String text) throws IOException {
    return Files.setPosixFilePermissions(
        Files.writeString(folder.resolve(name), text),
        PosixFilePermissions.fromString("rwxr-xr-x"));
  }

  private static List<String> launcher() {
    return List.of(
        "env",
        "JAVA_HOME=" + System.getProperty("java.home"),
        "JDK_JAVA_OPTIONS=--no-jvm-may-start",
        "PATH=" + folder.resolve("bin") + ":" + System.getenv("PATH"),
        folder.resolve("heapsmith").toString(),
        "run",
        "--");
  }

  private static List<String> jar(String cache, String... options) {
    List<String> words =
        new ArrayList<>(List.of("env", "XDG_CACHE_HOME=" + folder.resolve(cache), Child.JAVA));
    words.addAll(List.of(options));
    words.addAll(List.of("-jar", TARGET.resolve("heapsmith-cli.jar").toString(), "run"));
    return words;
  }

  static Stream<List<String>> ways() {
    return Stream.of(launcher(), jar("cache"));
  }

  private static Process start(List<String> way, String... command) throws IOException {
    return new ProcessBuilder(Stream.concat(way.stream(), Stream.of(command)).toList()).start();
  }

  @ParameterizedTest
  @MethodSource("ways")
  void theCommandTakesOverTheProcessWithItsStreamsAndStatus(List<String> way) throws Exception {
    Process process = start(way, "sh", "-c", "cat; echo $$ >&2; exit 7");
    process.getOutputStream().write(new byte[] {0, -1, '\r'});
    process.getOutputStream().close();
    assertThat(process.getInputStream()).hasBinaryContent(new byte[] {0, -1, '\r'});
    assertThat(process.getErrorStream()).hasContent("" + process.pid());
    assertThat(process.waitFor()).isEqualTo(7);
  }

  @ParameterizedTest
  @MethodSource("ways")
  void signalsReachTheCommand(List<String> way) throws Exception {
    Process process =
        start(way, "sh", "-c", "trap 'exit 42' TERM; echo; while :; do sleep 0.05; done");
    assertThat(process.getInputStream().read()).isEqualTo('\n');
    process.toHandle().destroy();
    assertThat(process.waitFor()).isEqualTo(42);
  }

  @ParameterizedTest
  @MethodSource("ways")
  void descriptorsArgumentsAndVariablesAreAsTheyWouldBeWithout(List<String> way)
      throws IOException {
    String caller =
        "trap '' HUP; export root=1 jar=2; \"$@\" \"$(printf '\\351 x')\" 7<pom.xml >seen";
    List<String> command =
        List.of("sh", "-c", "ls /proc/self/fd; kill -HUP $$; echo \"$0\" $root $jar");
    Child.runIn(folder, "sh", "-c", caller, "sh", command).succeeded();
    String plain = Files.readString(folder.resolve("seen"), ISO_8859_1);
    Child.runIn(folder, "sh", "-c", caller, "sh", way, command).succeeded();
    assertThat(folder.resolve("seen"))
        .content(ISO_8859_1)
        .isEqualTo(plain)
        .contains("7\n", "\u00e9 x 1 2");
  }

  @ParameterizedTest
  @MethodSource("ways")
  void theLibraryComesFirstAndOutlastsTheCommand(List<String> way) {
    String script =
        "echo $LD_PRELOAD; (while [ -e /proc/$$/exe ]; do sleep 0.02; done 2>&-; cat /proc/self/maps) &";
    String output =
        Child.runIn(
                folder,
                "env",
                "LD_PRELOAD=libm.so.6",
                "sh",
                "-c",
                "\"$@\" | cat",
                "sh",
                way,
                "sh",
                "-c",
                script)
            .succeeded();
    assertThat(output.lines().findFirst().orElseThrow())
        .endsWith("/libheapsmith-malloc.so:libm.so.6");
    assertThat(output).containsPattern("r-xp .*/libheapsmith-malloc.so\n");
  }

  @Test
  void aCacheThatWillNotDoIsPassedOver() throws IOException {
    Path open = Files.createDirectories(folder.resolve("open/heapsmith"));
    Files.setPosixFilePermissions(open, PosixFilePermissions.fromString("rwxrwxrwx"));
    for (String cache : List.of("open", "a space")) {
      assertThat(
              Child.run(jar(cache, "-Djava.io.tmpdir=" + folder), "printenv", "LD_PRELOAD")
                  .succeeded())
          .startsWith(folder.resolve("heapsmith-user-").toString());
    }
  }

  @Test
  void saysWhyAProgramTakesNoPreloadAndRunsItAllTheSame() throws IOException {
    Files.writeString(folder.resolve("three.c"), "int main(void) { return 3; }");
    Files.writeString(folder.resolve("own.c"), "void *malloc(unsigned long size) { return 0; }");
    String build =
        "cc -static three.c -o static && cc three.c own.c -o own && cc three.c -o setuid && chmod u+s setuid";
    Child.runIn(folder, "sh", "-c", build).succeeded();
    script("script", "#! ./static -x\n");
    for (String warning :
        List.of(
            "./static is statically linked",
            "./script is run by ./static, which is statically linked",
            "./own has its own malloc",
            "./setuid is set-user-ID")) {
      Child child = Child.runIn(folder, launcher(), warning.substring(0, warning.indexOf(' ')));
      assertThat(child.output()).hasLineCount(1).startsWith("heapsmith: warning: " + warning);
      assertThat(child.exit()).isEqualTo(3);
    }
    assertThat(Child.runIn(folder, launcher(), "no-such-program"))
        .isEqualTo(
            new Child(2, "heapsmith: cannot run no-such-program: No such file or directory\n"));
  }
}
