package io.heapsmith.internal.lab.measure;

import io.heapsmith.internal.binding.CApi;
import io.heapsmith.internal.binding.NativeFiles;
import io.heapsmith.internal.lab.trace.BadInputException;
import io.heapsmith.internal.lab.trace.Trace;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.TimeoutException;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Starts workers, and owns the temporary folder that they read from. */
public final class Lab implements AutoCloseable {
  /** Far more than a JVM needs to start on a busy machine. */
  public static final Duration START_LIMIT = Duration.ofSeconds(60);

  public static final String LAUNCH = "heapsmith-launch";

  private static final String RUNNER = "heapsmith-runner";
  private static final String RUNNER_32 = RUNNER + "-32";

  private final Path folder;
  private final Map<Entrant, Worker> jvms = new HashMap<>();
  private final Set<Worker> starting = new HashSet<>();
  private final Thread cleanUpOnSignal = new Thread(this::deleteFolder);

  public Lab() {
    String problem = CApi.problem();
    if (problem != null) throw new BadInputException("cannot measure: " + problem);
    try {
      folder = Files.createTempDirectory(NativeFiles.folder(), "heapsmith-");
    } catch (IOException e) {
      throw new BadInputException(
          "cannot write to " + NativeFiles.folder() + "; " + NativeFiles.FOLDER_ADVICE, e);
    }
    Runtime.getRuntime().addShutdownHook(cleanUpOnSignal);
  }

  /** A path for scratch data, which goes when the lab closes. */
  public Path scratch(String name) {
    return folder.resolve(name);
  }

  /** The path of a native file from the jar. */
  public Path nativeFile(String name) throws IOException {
    if (!Files.exists(scratch(name))) NativeFiles.extract(name, scratch(name));
    return scratch(name);
  }

  /** Writes the trace where workers can load it, in place of the last. */
  Path share(Trace trace) throws IOException {
    Files.deleteIfExists(scratch("trace"));
    TraceFile.write(trace, scratch("trace"));
    return scratch("trace");
  }

  /** Starts the JVMs that these entrants need, all at once, which is quicker than one by one. */
  public void prepare(List<? extends Entrant> entrants) throws IOException {
    for (Entrant entrant : entrants) {
      if (entrant instanceof Entrant.BuiltIn ours
          && ours.backend() != null
          && !(jvms.containsKey(ours) && jvms.get(ours).isAlive())) {
        Worker jvm =
            startJvm(
                ours.name(), ReplayWorker.class, ours.algorithm().name(), ours.backend().name());
        jvms.put(ours, jvm);
        starting.add(jvm);
      }
    }
  }

  /**
   * Returns a ready worker, for {@link #giveBack}. C gets a fresh process. Each Java entrant keeps
   * a JVM of its own, so that one cannot spoil another's inlining.
   */
  Worker workerFor(Entrant entrant) throws IOException, Worker.FaultException, TimeoutException {
    prepare(List.of(entrant));
    Worker worker = jvms.containsKey(entrant) ? jvms.get(entrant) : startInC(entrant);
    if (!jvms.containsKey(entrant) || starting.remove(worker)) worker.await(START_LIMIT);
    return worker;
  }

  void giveBack(Worker worker) {
    if (!jvms.containsValue(worker) || !worker.isAlive()) {
      worker.close();
      return;
    }
    try {
      worker.ask("drop", START_LIMIT);
    } catch (Worker.FaultException | TimeoutException e) {
      worker.close();
    }
  }

  /** What LD_PRELOAD must hold to select this malloc; null for the system's own. */
  public @Nullable String preloadFor(Entrant.Peer peer) throws IOException {
    String library = peer.library();
    return library != null && peer.equals(Entrant.Peer.HEAPSMITH)
        ? nativeFile(library).toString()
        : library;
  }

  @SuppressWarnings("EnumOrdinal") // the enum is in the order of heapsmith_algorithm
  private Worker startInC(Entrant entrant) throws IOException {
    if (entrant instanceof Entrant.BuiltIn ours)
      return startRunner(ours.name(), null, "built-in", "" + ours.algorithm().ordinal());
    if (entrant instanceof Entrant.PlugIn plugIn)
      return startPlugIn(plugIn.name(), "plug-in", plugIn.library());
    return startRunner(entrant.name(), preloadFor((Entrant.Peer) entrant), "malloc");
  }

  /** Whether this build has a runner for 32-bit x86. */
  public boolean runs32Bits() throws IOException {
    try {
      nativeFile(RUNNER_32);
      return true;
    } catch (UnsatisfiedLinkError notBuilt) {
      return false;
    }
  }

  /** Starts the runner that can load the library, in one of its modes for plug-ins. */
  public Worker startPlugIn(String name, String mode, Path library, String... more)
      throws IOException {
    Path runner = nativeFile(isFor32BitX86(library) && runs32Bits() ? RUNNER_32 : RUNNER);
    ProcessBuilder command =
        new ProcessBuilder(runner.toString(), mode, library.toAbsolutePath().toString());
    command.command().addAll(List.of(more));
    command.environment().remove("LD_PRELOAD");
    // A malloc's thread-local variables need room that is set aside when the process starts.
    command.environment().put("GLIBC_TUNABLES", "glibc.rtld.optional_static_tls=262144");
    return new Worker(name, command.redirectError(ProcessBuilder.Redirect.DISCARD));
  }

  private static boolean isFor32BitX86(Path library) throws IOException {
    if (!Files.isRegularFile(library) || !Files.isReadable(library)) return false;
    try (InputStream in = Files.newInputStream(library)) {
      byte[] header = in.readNBytes(20);
      return header.length == 20 && header[4] == 1 && header[18] == 3; // ELFCLASS32, EM_386
    }
  }

  private Worker startRunner(String name, @Nullable String preload, String... arguments)
      throws IOException {
    ProcessBuilder command = new ProcessBuilder(nativeFile(RUNNER).toString());
    command.command().addAll(List.of(arguments));
    command.environment().remove("LD_PRELOAD");
    if (preload != null) command.environment().put("LD_PRELOAD", preload);
    return new Worker(name, command.redirectError(ProcessBuilder.Redirect.DISCARD));
  }

  Worker startJvm(String name, Class<?> main, String... arguments) throws IOException {
    List<String> words =
        new ArrayList<>(
            List.of(
                Path.of(System.getProperty("java.home"), "bin", "java").toString(),
                "--enable-native-access=ALL-UNNAMED",
                "-XX:+UseSerialGC",
                "-cp",
                System.getProperty("java.class.path")));
    for (String property : System.getProperties().stringPropertyNames()) {
      if (property.startsWith("heapsmith."))
        words.add("-D" + property + "=" + System.getProperty(property));
    }
    words.add(main.getName());
    words.addAll(List.of(arguments));
    return new Worker(
        name, new ProcessBuilder(words).redirectError(ProcessBuilder.Redirect.DISCARD));
  }

  @Override
  public void close() {
    jvms.values().forEach(Worker::close);
    deleteFolder();
    Runtime.getRuntime().removeShutdownHook(cleanUpOnSignal);
  }

  private void deleteFolder() {
    try (Stream<Path> files = Files.walk(folder)) {
      for (Path file : files.sorted(Comparator.reverseOrder()).toList()) Files.deleteIfExists(file);
    } catch (IOException | UncheckedIOException e) {
      System.err.println("heapsmith: could not remove " + folder + ": " + e.getMessage());
    }
  }
}
