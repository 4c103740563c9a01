package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Loads the packaged library in new JVMs, on the kinds of machine where loading goes wrong. */
@Tag("slow")
class LoadingIT {
  private static final Path TESTS = Child.homeOf(LoadingIT.class);
  private static final List<String> JVM = Child.java(Child.JAR, Child.JNA_JAR, TESTS);
  private static final String USER = User.class.getName();

  @TempDir Path folder;

  /** Uses two allocators, on the backend named if any, and prints what it got. */
  public static final class User {
    public static void main(String[] backend) {
      for (int i = 0; i < 2; i++) {
        Allocator.Builder builder = Allocator.builder();
        if (backend.length > 0) builder.backend(Backend.valueOf(backend[0]));
        try (Allocator allocator = builder.build();
            Block large = allocator.allocate((1 << 20) + 1)) {
          long held = allocator.stats().held();
          try (Block small = allocator.allocate(8)) {
            small.putLong(0, 42);
            allocator.trim();
            System.out.println(
                allocator.stats().backend() + " read " + small.getLong(0) + ", held " + held);
          }
        }
      }
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"noexec", "ro"})
  void aPropertyNamesAnotherTemporaryFolder(String option) throws IOException {
    Path unusable = Files.createDirectory(folder.resolve("unusable"));
    List<Object> mounted =
        List.of(
            "unshare",
            "-rm",
            "sh",
            "-c",
            "mount -t tmpfs -o \"$0\" none \"$1\" && shift && exec \"$@\"",
            option,
            unusable);
    assumeTrue(Child.run(mounted, "true").exit() == 0, "no private mounts here");
    List<String> flags = List.of("-Djava.io.tmpdir=" + unusable, "-Duser.home=" + unusable);

    assertThat(Child.run(mounted, JVM, flags, USER).succeeded())
        .contains("-Dheapsmith.tmpdir=FOLDER", "JAVA read 42");
    assertThat(Child.run(mounted, JVM, flags, "-Dheapsmith.tmpdir=" + folder, USER).succeeded())
        .startsWith("JNA read 42");
    for (String elsewhere : List.of("-Djna.tmpdir=", "-Duser.home="))
      assertThat(Child.run(mounted, JVM, flags, elsewhere + folder, USER).succeeded())
          .startsWith("JNA read 42");
  }

  @Test
  void withJnaMissingOrTooOldTheWarningNamesIt() {
    for (List<String> jvm :
        List.of(
            Child.java(Child.JAR, TESTS),
            Child.java(Child.JAR, Path.of("target/others/jna-5.8.0.jar"), TESTS)))
      assertThat(Child.run(jvm, USER).succeeded())
          .containsOnlyOnce("JNA is missing or too old")
          .contains("JAVA read 42");
  }

  @Test
  void withoutALibraryTheJavaBackendServesWithOneWarning() throws IOException {
    Path jar = Files.copy(Child.JAR, folder.resolve("other-platform.jar"));
    try (FileSystem files = FileSystems.newFileSystem(jar)) {
      Files.delete(
          files.getPath(
              "io/heapsmith/native", com.sun.jna.Platform.RESOURCE_PREFIX, "libheapsmith.so"));
    }
    List<String> jvm = Child.java(jar, Child.JNA_JAR, TESTS);
    assertThat(Child.run(jvm, USER).succeeded())
        .containsOnlyOnce("using the Java backend")
        .contains("the jar has no libheapsmith.so for", "JAVA read 42");
    for (String backend : List.of("JNA", "JNI"))
      assertThat(Child.run(jvm, USER, backend).output())
          .contains("UnsupportedOperationException: cannot use the " + backend + " backend");
    assertThat(Child.run(jvm, USER, "JAVA").succeeded()).startsWith("JAVA read 42");
  }

  @Test
  void aLibraryForAnotherLibcGivesTheReason() throws IOException {
    Path libc = compile("int other;", "-Wl,-soname,libc.other.so.1");
    Path library = compile("", "-Wl,--no-as-needed", libc);
    assertThat(Child.run(JVM, "-Dheapsmith.library=" + library, USER).succeeded())
        .contains("libc.other.so.1", "JAVA read 42");
  }

  @ParameterizedTest
  @ValueSource(ints = {16 << 10, 64 << 10})
  void thePageSizeIsReadAtRunTime(int page) throws IOException {
    Path library =
        compile(
            "long __wrap_sysconf(int name) { return " + page + "; }",
            "-Inative/include",
            "native/src/stamped.c",
            "-Wl,--wrap=sysconf,--whole-archive",
            "target/native/libheapsmith.a",
            "-Wl,--no-whole-archive");
    assertThat(Child.run(JVM, "-Dheapsmith.library=" + library, USER).succeeded())
        .startsWith("JNA read 42, held " + ((1 << 20) + page));
  }

  private Path compile(String source, Object... flags) throws IOException {
    Path library = Files.createTempFile(folder, "lib", ".so");
    Child.run(
            "cc",
            "-shared",
            "-fPIC",
            "-o",
            library,
            Files.writeString(folder.resolve("source.c"), source),
            List.of(flags))
        .succeeded();
    return library;
  }

  @Test
  void theLibraryNeedsOnlyTheOldestGlibcSymbols() {
    String symbols =
        Child.run(
                "objdump",
                "-T",
                "target/native-resources/"
                    + com.sun.jna.Platform.RESOURCE_PREFIX
                    + "/libheapsmith.so")
            .succeeded();
    assertThat(
            Pattern.compile("GLIBC_2\\.(\\d+)")
                .matcher(symbols)
                .results()
                .map(match -> Integer.valueOf(match.group(1))))
        .isNotEmpty()
        .containsOnly(com.sun.jna.Platform.isARM() ? 17 : 2);
  }

  @Test
  void theLibraryLoadsUnderMusl() throws IOException {
    assumeTrue(System.getenv("CI") != null || Files.exists(Path.of("/usr/bin/musl-gcc")));
    String source =
        """
        #include <dlfcn.h>
        #include <stdio.h>
        int main(int count, char **words) {
          void *library = dlopen(words[1], RTLD_NOW);
          if (!library) return puts(dlerror());
          char *(*map)(size_t) = dlsym(library, "heapsmith_pages_map");
          return map(4096)[0];
        }
        """;
    Path program = folder.resolve("open");
    Child.run("musl-gcc", "-o", program, Files.writeString(folder.resolve("open.c"), source))
        .succeeded();
    Child.run(
            "env",
            "--unset=LD_PRELOAD",
            program,
            "target/native-resources/" + com.sun.jna.Platform.RESOURCE_PREFIX + "/libheapsmith.so")
        .succeeded();
  }

  @Test
  void jvmsThatStartTogetherAllLoadItAndLeaveNoFile() {
    List<CompletableFuture<Child>> jvms =
        Stream.generate(
                () ->
                    CompletableFuture.supplyAsync(
                        () -> Child.run(JVM, "-Dheapsmith.tmpdir=" + folder, USER),
                        task -> new Thread(task).start()))
            .limit(3)
            .toList();
    for (var jvm : jvms) assertThat(jvm.join().succeeded()).startsWith("JNA read 42");
    assertThat(folder).isEmptyDirectory();
  }

  /** Lets the library be unbound between uses. */
  public static final class Intermittent {
    public static void main(String[] none) throws Exception {
      for (int i = 0; i < 30; i++) {
        User.main(none);
        System.gc();
        Thread.sleep(i % 5);
      }
      System.out.println(
          Files.readAllLines(Path.of("/proc/self/maps")).stream()
                  .filter(line -> line.contains("libheapsmith") && line.contains("r-xp"))
                  .filter(line -> !line.contains("libheapsmith-malloc"))
                  .count()
              + " copy");
    }
  }

  @Test
  void theLibraryIsLoadedOnceHoweverOftenItIsBound() {
    assertThat(Child.run(JVM, Intermittent.class.getName()).succeeded())
        .doesNotContain("JAVA")
        .endsWith("1 copy\n");
  }

  /** Deploys {@link User} twice over, as a server does, drops both, and waits for the collector. */
  public static final class Server {
    public static void main(String[] arguments) throws Exception {
      URL[] application = new URL[arguments.length - 1];
      for (int i = 0; i < application.length; i++)
        application[i] = Path.of(arguments[i + 1]).toUri().toURL();
      List<WeakReference<ClassLoader>> dropped =
          Stream.of(deploy(application, arguments[0]), deploy(application, arguments[0]))
              .map(WeakReference::new)
              .toList();
      for (int waits = 0;
          waits < Integer.getInteger("waits", 40)
              && dropped.stream().anyMatch(loader -> loader.get() != null);
          waits++) {
        System.gc();
        Thread.sleep(10L * waits);
      }
      System.out.println(
          dropped.stream().filter(loader -> loader.get() == null).count() + " collected");
    }

    private static ClassLoader deploy(URL[] application, String backend) throws Exception {
      ClassLoader shared =
          new ClassLoader(ClassLoader.getSystemClassLoader()) {
            @Override
            protected Class<?> loadClass(String name, boolean resolve)
                throws ClassNotFoundException {
              if (name.startsWith("io.heapsmith")) throw new ClassNotFoundException(name);
              return super.loadClass(name, resolve);
            }
          };
      URLClassLoader loader = new URLClassLoader(application, shared);
      loader
          .loadClass("io.heapsmith.LoadingIT$User")
          .getMethod("main", String[].class)
          .invoke(null, (Object) new String[] {backend});
      return loader;
    }
  }

  @ParameterizedTest
  @EnumSource(Backend.class)
  void twoClassLoadersWorkAndCanBeCollected(Backend backend) {
    assumeTrue(backend.isAvailable());
    assertThat(
            Child.run(
                    Child.java(TESTS, Child.JNA_JAR),
                    Server.class.getName(),
                    backend,
                    Child.JAR,
                    TESTS)
                .succeeded())
        .contains(backend + " read 42")
        .endsWith("2 collected\n");
  }

  @Test
  void aClassLoaderThatBringsItsOwnJnaCanBeCollected() {
    assertThat(
            Child.run(
                    Child.java(TESTS),
                    // JNA's own thread lingers for 30 s; the JDK's process reaper would for 60.
                    "-Dwaits=100",
                    Server.class.getName(),
                    "JNA",
                    Child.JAR,
                    Child.JNA_JAR,
                    TESTS)
                .succeeded())
        .contains("JNA read 42")
        .endsWith("2 collected\n");
  }
}
