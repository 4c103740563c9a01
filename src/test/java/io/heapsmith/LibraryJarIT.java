package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.testing.AllocatorCheck;
import io.heapsmith.testing.RegionAllocator;
import java.io.File;
import java.io.IOException;
import java.lang.module.ModuleFinder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Uses the library's jar, with JNA alone beside it, as the manual says to. */
@Tag("slow")
class LibraryJarIT {
  private static final String PRINTED =
      "oldest kept: false\ntoo large kept: false\nnewest kept: true\n";

  private static final String NATIVE_ACCESS = "--enable-native-access=io.heapsmith,com.sun.jna";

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

  private Path compileAsModule(Path jna) throws IOException {
    Path source =
        Files.writeString(folder.resolve("BoundedCache.java"), "package app;\n" + example());
    Path module =
        Files.writeString(
            folder.resolve("module-info.java"), "module app { requires io.heapsmith; }");
    Path classes = folder.resolve("classes");
    Child.run(Child.JAVA + "c", "-p", path(Child.JAR, jna), "-d", classes, source, module)
        .succeeded();
    return classes;
  }

  private static String path(Path... entries) {
    return Stream.of(entries).map(String::valueOf).collect(Collectors.joining(File.pathSeparator));
  }

  @Test
  void theExampleRunsAsAModule() throws IOException {
    String modules = path(Child.JAR, Child.JNA_JAR, compileAsModule(Child.JNA_JAR));
    assertThat(
            Child.run(Child.JAVA, NATIVE_ACCESS, "-p", modules, "-m", "app/app.BoundedCache")
                .succeeded())
        .isEqualTo(PRINTED);
  }

  @Test
  void theExampleRunsFromALinkedImage() throws IOException {
    Path jna =
        Path.of("target/others", Child.JNA_JAR.getFileName().toString().replace("jna", "jna-jpms"));
    Path image = folder.resolve("image");
    Child.run(
            Path.of(Child.JAVA).resolveSibling("jlink"),
            "-p",
            path(Child.JAR, jna, compileAsModule(jna)),
            "--add-modules",
            "app",
            "--output",
            image)
        .succeeded();
    assertThat(
            Child.run(image.resolve("bin/java"), NATIVE_ACCESS, "-m", "app/app.BoundedCache")
                .succeeded())
        .isEqualTo(PRINTED);
  }

  @ParameterizedTest
  @ValueSource(strings = {"JNA", "JNI"})
  void theExampleRunsWhenRelocated(String backend) throws IOException {
    String relocated =
        example()
            .replace("io.heapsmith", "app.shaded")
            .replace("builder()", "builder().backend(app.shaded.Backend." + backend + ")");
    Path source = Files.writeString(folder.resolve("BoundedCache.java"), relocated);
    assertThat(
            Child.run(Child.java(Path.of("target/others/relocated.jar"), Child.JNA_JAR), source)
                .succeeded())
        .isEqualTo(PRINTED);
  }

  @Test
  @EnabledForJreRange(
      maxVersion = 23,
      disabledReason = "ProGuard reads the JDK from jmods, which later ones may lack")
  void theExampleRunsWhenShrunkAndObfuscated() throws IOException {
    Path classes = folder.resolve("classes");
    Path source = Files.writeString(folder.resolve("BoundedCache.java"), example());
    Child.run(Child.JAVA + "c", "-cp", Child.JAR, "-d", classes, source).succeeded();
    Path shrunk = folder.resolve("shrunk.jar");
    Child.run(
            Child.JAVA,
            "-cp",
            System.getProperty("java.class.path"),
            "proguard.ProGuard",
            "@src/main/resources/META-INF/proguard/heapsmith.pro",
            "-injars " + classes,
            "-injars " + Child.JAR + "(!module-info.class)",
            "-injars " + Child.JNA_JAR + "(!META-INF/**)",
            "-libraryjars <java.home>/jmods/java.base.jmod(!**.jar;!module-info.class)",
            "-libraryjars <java.home>/jmods/jdk.jfr.jmod(!**.jar;!module-info.class)",
            "-outjars " + shrunk,
            "-dontnote",
            "-keep class BoundedCache { public static void main(java.lang.String[]); }")
        .succeeded();
    assertThat(Child.run(Child.java(shrunk), "BoundedCache").succeeded()).isEqualTo(PRINTED);
  }

  @Test
  void theJarHasSegmentsAndNoTools() throws IOException {
    assertThat(entriesOf(""))
        .contains("io/heapsmith/foreign/Segments.class")
        .noneMatch(
            name ->
                name.matches(
                    "java/.*|.*(\\.gz|runner|recorder\\.so|malloc\\.so)|.*/(cli|report)/.*"));
    assertThat(entriesOf("-sources")).contains("io/heapsmith/foreign/Segments.java");
    assertThat(entriesOf("-javadoc")).anyMatch(name -> name.endsWith("foreign/Segments.html"));
    assertThat(ModuleFinder.of(Child.JAR).find("io.heapsmith").orElseThrow().descriptor().exports())
        .isNotEmpty()
        .noneMatch(exported -> exported.source().contains("internal"));
  }

  private static List<String> entriesOf(String classifier) throws IOException {
    try (ZipFile jar =
        new ZipFile(Child.JAR.toString().replaceFirst("\\.jar$", classifier + ".jar"))) {
      return jar.stream().map(ZipEntry::getName).toList();
    }
  }

  /** Checks an allocator that gives everyone the same block. */
  public static final class Checker {
    public static void main(String[] none) {
      try {
        AllocatorCheck.of(
                region ->
                    new RegionAllocator() {
                      @Override
                      public long allocate(long size) {
                        return 16;
                      }

                      @Override
                      public void free(long block) {}
                    })
            .run();
      } catch (AssertionError finding) {
        System.out.println("found");
      }
    }
  }

  @Test
  void theTestingPackageNeedsNothingElse() {
    assertThat(
            Child.run(
                    Child.java(Child.JAR, Child.JNA_JAR, Child.homeOf(Checker.class)),
                    Checker.class.getName())
                .succeeded())
        .isEqualTo("found\n");
  }
}
