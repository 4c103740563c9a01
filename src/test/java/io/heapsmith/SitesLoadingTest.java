package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;

import java.lang.ref.WeakReference;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import jdk.jfr.Recording;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Sampling, its Flight Recorder hook and {@link Malloc} let a redeployed application go. */
@Tag("slow")
class SitesLoadingTest {
  private static final Path TESTS = Child.homeOf(SitesLoadingTest.class);

  public static final class Application implements Callable<String> {
    @Override
    public String call() {
      boolean unused = Malloc.isActive();
      try (Allocator allocator = Allocator.builder().build();
          Block block = allocator.allocate(8 << 20)) {
        return allocator.sites().size() + " site";
      }
    }
  }

  public static final class Server {
    public static void main(String[] arguments) throws Exception {
      if (Boolean.parseBoolean(arguments[0])) new Recording().close();
      WeakReference<ClassLoader> loader = deploy(arguments[1], arguments[2]);
      for (int waits = 0; waits < 60 && loader.get() != null; waits++) {
        System.gc();
        Thread.sleep(10L * waits);
      }
      System.out.println(loader.get() == null ? "collected" : "pinned");
    }

    private static WeakReference<ClassLoader> deploy(String library, String tests)
        throws Exception {
      ClassLoader shared =
          new ClassLoader(ClassLoader.getSystemClassLoader()) {
            @Override
            protected Class<?> loadClass(String name, boolean resolve)
                throws ClassNotFoundException {
              if (name.startsWith("io.heapsmith")) throw new ClassNotFoundException(name);
              return super.loadClass(name, resolve);
            }
          };
      URL[] path = {Path.of(library).toUri().toURL(), Path.of(tests).toUri().toURL()};
      ClassLoader loader = new URLClassLoader(path, shared);
      Class<?> type = loader.loadClass("io.heapsmith.SitesLoadingTest$Application");
      System.out.println(((Callable<?>) type.getConstructor().newInstance()).call());
      return new WeakReference<>(loader);
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void theClassLoaderCanBeCollected(boolean withRecorder) {
    Child server =
        Child.run(
            Child.java(TESTS, Child.JNA_JAR),
            Server.class.getName(),
            withRecorder,
            Child.JAR,
            TESTS);
    assertThat(server.succeeded()).endsWith("1 site\ncollected\n");
  }
}
