package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;

import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Uses the library's jar, with JNA alone beside it, as the manual says to. */
class LibraryJarIT {
  private static final String PRINTED = "oldest kept: false\nnewest kept: true\n";

  @TempDir Path folder;

  private static String example() throws IOException {
    return Pattern.compile("```java\n(.*?)```", Pattern.DOTALL)
        .matcher(Files.readString(Path.of("docs/embedding.md")))
        .results()
        .findFirst()
        .orElseThrow()
        .group(1);
  }

  @Test
  void theExampleRunsOnTheClassPath() throws IOException {
    Path source = Files.writeString(folder.resolve("BoundedCache.java"), example());
    assertThat(Child.run(Child.java(Child.JAR, Child.JNA_JAR), source).succeeded())
        .isEqualTo(PRINTED);
  }

  @Test
  void theExampleRunsAsAModule() throws IOException {
    Path source =
        Files.writeString(folder.resolve("BoundedCache.java"), "package app;\n" + example());
    Path module =
        Files.writeString(
            folder.resolve("module-info.java"), "module app { requires io.heapsmith; }");
    String modules = Child.JAR + File.pathSeparator + Child.JNA_JAR;
    Path classes = folder.resolve("classes");
    Child.run(Child.JAVA + "c", "-p", modules, "-d", classes, source, module).succeeded();
    assertThat(
            Child.run(
                    Child.JAVA,
                    "--enable-native-access=io.heapsmith,com.sun.jna",
                    "-p",
                    modules + File.pathSeparator + classes,
                    "-m",
                    "app/app.BoundedCache")
                .succeeded())
        .isEqualTo(PRINTED);
  }
}
