package io.heapsmith.internal.binding;

import static java.lang.invoke.MethodHandles.insertArguments;
import static java.lang.invoke.MethodHandles.publicLookup;
import static java.lang.invoke.MethodType.methodType;

import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.util.Arrays;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ForkJoinPool;
import java.util.concurrent.FutureTask;
import java.util.concurrent.locks.LockSupport;

/**
 * Keeps what JNA leaves behind from pinning an application's class loader. Before Java 24 a thread
 * remembers every class that was on the stack when it was made, and a thread-local lasts as long as
 * its thread. So the first steps are taken on a thread that ends at once and runs none of our code.
 * They only take precautions, so their failures do not matter.
 */
final class JnaThreads {
  private static final int JAVA = Runtime.version().feature();
  private static final long LONGEST_WAIT_NANOS = 500_000_000;

  private JnaThreads() {}

  static void beforeFirstUse() {
    try {
      // JNA starts ldconfig to learn the library paths. Have the JDK's reaper thread exist already.
      if (JAVA < 19) {
        MethodHandle start =
            publicLookup().findVirtual(ProcessBuilder.class, "start", methodType(Process.class));
        callApart(start.bindTo(new ProcessBuilder("/bin/true")));
        awaitIdleReaper();
      }
    } catch (ReflectiveOperationException | ExecutionException | SecurityException e) {
      // No process can be started here, so JNA will start none.
    }
    beforeOpening();
    try {
      // This class keeps a thread-local on the thread that first describes a C type.
      Class<?> types =
          Class.forName("com.sun.jna.Structure$FFIType", false, JnaThreads.class.getClassLoader());
      CompletableFuture.runAsync(new Initialiser(types), task -> new Thread(task).start()).join();
    } catch (ClassNotFoundException e) {
      // Another version of JNA, which may well leave nothing behind.
    }
  }

  // While it is busy, the next process gets a new reaper. Process has no call that waits for this:
  // waitFor() returns too soon, and onExit() may itself start one.
  private static void awaitIdleReaper() {
    ThreadGroup top = Thread.currentThread().getThreadGroup();
    while (top.getParent() != null) top = top.getParent();
    Thread[] threads = new Thread[2 * top.activeCount()];
    int count = top.enumerate(threads, /* recurse= */ false);
    long start = System.nanoTime();
    while (Arrays.stream(threads, 0, count).noneMatch(JnaThreads::isIdleReaper)
        && System.nanoTime() - start < LONGEST_WAIT_NANOS) LockSupport.parkNanos(100_000);
  }

  private static boolean isIdleReaper(Thread thread) {
    return thread.getName().startsWith("process reaper")
        && thread.getState() == Thread.State.TIMED_WAITING;
  }

  private record Initialiser(Class<?> type) implements Runnable {
    @Override
    public void run() {
      try {
        Class.forName(type.getName(), true, type.getClassLoader());
      } catch (ClassNotFoundException e) {
        throw new LinkageError(type + " was there a moment ago", e);
      }
    }
  }

  /** Opening a library starts JNA's cleaner thread, unless making some memory has done so. */
  static void beforeOpening() {
    if (JAVA >= 24) return;
    try {
      MethodHandle make =
          publicLookup()
              .findConstructor(com.sun.jna.Memory.class, methodType(void.class, long.class));
      ((com.sun.jna.Memory) callApart(insertArguments(make, 0, 1L))).close();
    } catch (ReflectiveOperationException | ExecutionException | SecurityException e) {
      // Opening the library will say what is wrong with JNA.
    }
  }

  private static Object callApart(MethodHandle call) throws ExecutionException {
    Callable<?> proxy = MethodHandleProxies.asInterfaceInstance(Callable.class, call);
    FutureTask<?> task = new FutureTask<>(proxy);
    // Its threads, unlike others, inherit nothing from whoever made them.
    ForkJoinPool apart = new ForkJoinPool(1);
    try {
      apart.execute(task);
      return task.get();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new ExecutionException(e);
    } finally {
      apart.shutdown();
    }
  }
}
