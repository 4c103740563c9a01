package io.heapsmith.internal.census;

import static java.lang.invoke.MethodType.methodType;
import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.ref.WeakReference;
import java.lang.reflect.Method;
import java.math.BigInteger;
import java.util.Objects;

/**
 * Runs a task when the process gets SIGURG. The JVM starts a thread for each signal, so none waits.
 * Java has no use of its own for SIGURG, and a process that does not catch it ignores it.
 */
public final class Doorbell {
  public static final String SIGNAL = "URG";
  public static final int NUMBER = 23;

  // Tells the copies of Heapsmith in other class loaders that the signal is theirs to share.
  private static final String CLAIM = "heapsmith.inspect.signal";

  private Doorbell() {}

  /** Whether the text of a /proc/PID/status says that the process catches a signal. */
  public static boolean isCaught(String status, int signal) {
    String label = "\nSigCgt:";
    int start = status.indexOf(label);
    if (start < 0) return false;
    String mask = status.substring(start + label.length(), status.indexOf('\n', start + 1));
    return new BigInteger(mask.strip(), 16).testBit(signal - 1);
  }

  /** A handler that belongs to anyone else is never replaced. */
  static boolean isFree() throws IOException {
    try (InputStream status = new FileInputStream("/proc/self/status")) {
      return !isCaught(new String(status.readAllBytes(), ISO_8859_1), NUMBER)
          || System.getProperty(CLAIM) != null;
    }
  }

  /**
   * The task runs for as long as something else keeps it reachable. The JDK keeps a handler for
   * ever, so this one is made of the JDK's classes alone, and pins no class loader.
   */
  static void connect(Runnable task) throws ReflectiveOperationException {
    // Naming these classes draws a warning that cannot be suppressed.
    Class<?> signalType = Class.forName("sun.misc.Signal");
    Class<?> handlerType = Class.forName("sun.misc.SignalHandler");
    Method install = signalType.getMethod("handle", signalType, handlerType);
    Object signal = signalType.getConstructor(String.class).newInstance(SIGNAL);
    MethodHandle ring = MethodHandles.dropArguments(weakly(task), 0, signalType);

    synchronized (signalType) {
      boolean shared = System.setProperty(CLAIM, SIGNAL) != null;
      Object former = install.invoke(null, signal, implement(handlerType, ring));
      if (!shared) return;
      if (!MethodHandleProxies.isWrapperInstance(former)) {
        // The program has taken the signal over since another copy claimed it.
        install.invoke(null, signal, former);
        return;
      }
      MethodHandle both =
          MethodHandles.foldArguments(ring, MethodHandleProxies.wrapperInstanceTarget(former));
      install.invoke(null, signal, implement(handlerType, both));
    }
  }

  /** As {@code Object found = reference.get(); if (found != null) ((Runnable) found).run();}. */
  private static MethodHandle weakly(Runnable task) throws ReflectiveOperationException {
    MethodHandles.Lookup jdk = MethodHandles.publicLookup();
    MethodHandle get = jdk.findVirtual(WeakReference.class, "get", methodType(Object.class));
    MethodHandle run =
        jdk.findVirtual(Runnable.class, "run", methodType(void.class))
            .asType(methodType(void.class, Object.class));
    MethodHandle isThere =
        jdk.findStatic(Objects.class, "nonNull", methodType(boolean.class, Object.class));
    return MethodHandles.foldArguments(
        MethodHandles.guardWithTest(isThere, run, MethodHandles.empty(run.type())),
        get.bindTo(new WeakReference<>(task)));
  }

  // Before Java 22, the proxy's class would belong to the thread's context class loader.
  private static Object implement(Class<?> type, MethodHandle body) {
    Thread thread = Thread.currentThread();
    ClassLoader context = thread.getContextClassLoader();
    thread.setContextClassLoader(ClassLoader.getSystemClassLoader());
    try {
      return MethodHandleProxies.asInterfaceInstance(type, body);
    } finally {
      thread.setContextClassLoader(context);
    }
  }
}
