package io.heapsmith.internal.lab.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Allocator;
import io.heapsmith.Child;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.ref.WeakReference;
import java.lang.reflect.Proxy;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.zip.Deflater;

/** A JVM to inspect, which uses memory as it is told, and ends with its standard input. */
final class Inspected implements AutoCloseable {
  static final int MIB = 1 << 20;
  static final String ODD_NAME = "<script>alert(1)</script>;\u001b[2J\n\"é";

  final Process process;
  private final BufferedReader answers;

  Inspected(String... flags) throws IOException {
    this(Map.of(), flags);
  }

  /** It runs on glibc's malloc unless the environment says otherwise. */
  Inspected(Map<String, String> environment, String... flags) throws IOException {
    List<String> command =
        new ArrayList<>(Child.java(Child.JAR, Child.JNA_JAR, Child.homeOf(Program.class)));
    command.addAll(List.of("-Xmx128m", "-XX:TieredStopAtLevel=1"));
    command.addAll(List.of(flags));
    command.add(Program.class.getName());
    ProcessBuilder builder = new ProcessBuilder(command);
    builder.environment().remove("LD_PRELOAD");
    builder.environment().putAll(environment);
    process = builder.redirectError(ProcessBuilder.Redirect.DISCARD).start();
    answers = process.inputReader(UTF_8);
    CompletableFuture.delayedExecutor(2, TimeUnit.MINUTES).execute(process::destroyForcibly);
    does("nothing");
  }

  /** It fails too if the JVM has printed anything else, such as its threads. */
  Inspected does(String... orders) throws IOException {
    for (String order : orders) {
      process.getOutputStream().write((order + "\n").getBytes(UTF_8));
      process.getOutputStream().flush();
      assertThat(answers.readLine()).isEqualTo("did " + order);
    }
    return this;
  }

  long pid() {
    return process.pid();
  }

  @Override
  public void close() {
    process.destroy();
    process.onExit().join();
  }

  public static final class Program {
    private static final List<Object> KEPT = new ArrayList<>();

    public static void main(String[] none) throws Exception {
      BufferedReader orders = new BufferedReader(new InputStreamReader(System.in, UTF_8));
      for (String order; (order = orders.readLine()) != null; ) {
        switch (order) {
          case "heap" -> KEPT.add(new byte[40 * MIB]);
          case "direct" -> KEPT.add(ByteBuffer.allocateDirect(48 * MIB));
          case "holes" -> leaveHolesInMalloc();
          case "tree" -> KEPT.add(new Tree());
          case "more" -> ((Tree) KEPT.get(0)).leak();
          case "untouched" -> KEPT.add(Allocator.builder().build().allocate(500 * MIB));
          case "tenants" -> makeTenants();
          case "closed and dropped" -> closeOneAndDropOne();
          case "second copy" -> KEPT.add(treeInAnotherClassLoader());
          case "own handler" -> catchTheSignal();
          default -> {}
        }
        System.out.println("did " + order);
      }
    }

    // Each has about 256 KiB from malloc, of which it clears 64 KiB.
    private static void leaveHolesInMalloc() {
      List<Deflater> all = new ArrayList<>();
      while (all.size() < 1000) all.add(new Deflater());
      for (int i = 0; i < all.size(); i++) {
        all.get(i).setInput(new byte[64 << 10]);
        all.get(i).deflate(new byte[100]);
      }
      for (int i = 0; i < all.size(); i++) {
        if (i % 10 != 9) all.get(i).end();
      }
      KEPT.add(all);
    }

    private static void makeTenants() {
      Allocator root = Allocator.builder().name("tenants").build();
      for (int i = 0; i < 2000; i++) KEPT.add(root.child("tenant " + i, MIB).allocate(100));
    }

    private static void closeOneAndDropOne() throws InterruptedException {
      Allocator closed = Allocator.builder().name("closed").build();
      closed.close();
      KEPT.add(closed);
      Allocator.builder().name("dropped").build();
      for (var gone = new WeakReference<>(new Object()); gone.get() != null; Thread.sleep(1))
        System.gc();
    }

    private static Object treeInAnotherClassLoader() throws Exception {
      URL[] path = {
        Child.homeOf(Allocator.class).toUri().toURL(),
        Child.JNA_JAR.toUri().toURL(),
        Child.homeOf(Tree.class).toUri().toURL()
      };
      return new URLClassLoader(path, ClassLoader.getPlatformClassLoader())
          .loadClass(Tree.class.getName())
          .getConstructor()
          .newInstance();
    }

    private static void catchTheSignal() throws ReflectiveOperationException {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handler = Class.forName("sun.misc.SignalHandler");
      Object own =
          Proxy.newProxyInstance(
              Program.class.getClassLoader(),
              new Class<?>[] {handler},
              (proxy, method, arguments) -> {
                System.out.println("signalled");
                return null;
              });
      signal
          .getMethod("handle", signal, handler)
          .invoke(null, signal.getConstructor(String.class).newInstance("URG"), own);
    }
  }

  /** It has no thread, and leaks 40 MiB at a time. */
  public static final class Tree {
    private final Allocator root =
        Allocator.builder().name("service").limit(512 * MIB).giveBackAfter(null).build();
    private final Allocator child = root.child(ODD_NAME, 256 * MIB);
    private final List<Object> blocks = new ArrayList<>();

    public Tree() {
      root.sampleEvery(1024);
      leak();
    }

    void leak() {
      for (int i = 0; i < 40; i++) {
        var block = child.allocate(MIB);
        block.asByteBuffer().put(new byte[MIB]);
        blocks.add(block);
      }
    }
  }
}
