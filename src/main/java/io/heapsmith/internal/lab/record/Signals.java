package io.heapsmith.internal.lab.record;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * While open, signals that would end this JVM go to the recorded program instead. The program
 * decides whether to end, and the JVM lives to save its trace.
 */
final class Signals implements AutoCloseable {
  /** A signal sent to the whole process group has reached the program already. */
  private static final long GRACE_MILLISECONDS = 200;

  private final Map<String, Object> formerHandlers = new HashMap<>();
  private final CompletableFuture<Process> program = new CompletableFuture<>();

  Signals() {
    try {
      MethodHandle relay =
          MethodHandles.lookup()
              .bind(this, "relay", MethodType.methodType(void.class, String.class));
      for (String name : List.of("INT", "TERM", "HUP")) {
        MethodHandle handler = MethodHandles.dropArguments(relay.bindTo(name), 0, Object.class);
        formerHandlers.put(
            name, install(name, MethodHandleProxies.asInterfaceInstance(handlerType(), handler)));
      }
    } catch (ReflectiveOperationException e) {
      throw unavailable(e);
    }
  }

  void relayTo(Process process) {
    program.complete(process);
  }

  /** Runs on a thread of its own for each signal. */
  void relay(String name) throws IOException, InterruptedException {
    if (name.equals("INT") && isInForeground()) return;
    Process process = program.join();
    if (process.waitFor(GRACE_MILLISECONDS, TimeUnit.MILLISECONDS)) return;
    new ProcessBuilder("/bin/sh", "-c", "kill -s " + name + " " + process.pid()).start().waitFor();
  }

  /** A terminal sends Ctrl-C to its foreground group, and the program must not get it twice. */
  private static boolean isInForeground() throws IOException {
    String stat = Files.readString(Path.of("/proc/self/stat"), StandardCharsets.ISO_8859_1);
    // After the name: state, parent, group, session, terminal, the terminal's foreground group.
    String[] fields = stat.substring(stat.lastIndexOf(')') + 2).split(" ", -1);
    return fields[2].equals(fields[5]);
  }

  @Override
  public void close() {
    try {
      for (Map.Entry<String, Object> former : formerHandlers.entrySet())
        install(former.getKey(), former.getValue());
    } catch (ReflectiveOperationException e) {
      throw unavailable(e);
    }
  }

  // The JDK exports sun.misc.Signal, but naming it draws a warning that cannot be suppressed.
  private static Object install(String name, Object handler) throws ReflectiveOperationException {
    Class<?> signal = Class.forName("sun.misc.Signal");
    return signal
        .getMethod("handle", signal, handlerType())
        .invoke(null, signal.getConstructor(String.class).newInstance(name), handler);
  }

  private static Class<?> handlerType() throws ClassNotFoundException {
    return Class.forName("sun.misc.SignalHandler");
  }

  private static BadInputException unavailable(ReflectiveOperationException cause) {
    return new BadInputException(
        "cannot catch signals; run Java without -Xrs, and with the module jdk.unsupported", cause);
  }
}
