package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Runs the command line as users do: from its jar alone, and through the launcher. */
class CommandLineIT {
  @TempDir static Path folder;

  @BeforeAll
  static void copyTheJarAlone() throws IOException {
    Files.copy(Path.of("target/heapsmith-cli.jar"), folder.resolve("cli.jar"));
  }

  private static Child cli(String words) {
    return Child.runIn(folder, Child.JAVA, "-jar", "cli.jar", List.of(words.split(" ")));
  }

  @ParameterizedTest
  @CsvSource({
    "compare checkerboard --algorithm tlsf --no-peers --min-heap --report out.html, tlsf",
    "experiments checkerboard, efficiency",
    "dump checkerboard --algorithm tlsf --heap 128K, free",
    "fuzz --ops 2000, hybrid",
    "record -o out.rep -- sh -c :, out.rep",
    "--version, heapsmith 0."
  })
  void commandsNeedNothingButTheJar(String words, String printed) {
    assertThat(cli(words).succeeded()).contains(printed).doesNotContain("WARNING");
  }

  @ParameterizedTest
  @ValueSource(strings = {"run", "compare", "experiments", "dump", "overhead", "fuzz", "record"})
  void helpHasAnExample(String command) {
    assertThat(cli(command + " --help").succeeded())
        .contains("Example", "heapsmith " + command + " ");
  }

  @Test
  void overheadTimesEverySubject() {
    List<String> subjects =
        new ArrayList<>(List.of("c", "java", "jna", "jni", "jna-batch", "jni-batch", "allocator"));
    if (Backend.FFM.isAvailable()) subjects.addAll(List.of("ffm", "ffm-batch"));
    String csv =
        cli("overhead git --algorithm tlsf --format csv --report overhead.html").succeeded();
    assertThat(
            csv.lines()
                .filter(line -> line.matches("[a-z-]+,git,tlsf,81868,[1-9].*"))
                .map(line -> line.substring(0, line.indexOf(','))))
        .containsExactlyInAnyOrderElementsOf(subjects);
    assertThat(folder.resolve("overhead.html")).content().contains("jna-batch", "Backend.");
  }

  @Test
  void theLauncherNamesAMissingJdk() {
    Child launcher =
        Child.runIn(
            folder, "env", "JAVA_HOME=" + folder, Path.of("heapsmith").toAbsolutePath(), "compare");
    assertThat(launcher.exit()).isEqualTo(2);
    assertThat(launcher.output()).hasLineCount(1).contains("install a JDK");
  }

  @Test
  void theLauncherRebuildsOnlyWhenASourceChanges(@TempDir Path clone) throws IOException {
    for (String name : List.of("cmake", "native", "src/main", "bin"))
      Files.createDirectories(clone.resolve(name));
    Files.createFile(clone.resolve("pom.xml"));
    Path launcher =
        Files.copy(
            Path.of("heapsmith"), clone.resolve("heapsmith"), StandardCopyOption.COPY_ATTRIBUTES);
    Path maven =
        Files.writeString(
            clone.resolve("bin/mvn"),
            "#!/bin/sh\nmkdir -p target && cp \"$BUILT\" target/heapsmith-cli.jar\n");
    assertThat(maven.toFile().setExecutable(true)).isTrue();
    List<Object> command =
        List.of(
            "env",
            "PATH=" + maven.getParent() + ":" + System.getenv("PATH"),
            "BUILT=" + folder.resolve("cli.jar"),
            launcher,
            "--version");

    assertThat(Child.runIn(folder, command).succeeded()).contains("building", "heapsmith 0.");
    assertThat(Child.runIn(folder, command).succeeded()).startsWith("heapsmith 0.");
    Files.createFile(clone.resolve("native/new.c"));
    assertThat(Child.runIn(folder, command).succeeded()).contains("building");
  }
}
