package io.heapsmith.internal.lab.command;

import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.locks.LockSupport;

/** Starts native helpers, and keeps an interrupted JVM from ending before their commands have. */
final class Helpers {
  private static final List<Process> started = new ArrayList<>();
  private static volatile boolean jvmIsEnding;

  static {
    Runtime.getRuntime().addShutdownHook(new Thread(Helpers::endAll));
  }

  private Helpers() {}

  static synchronized Process start(ProcessBuilder helper) throws IOException {
    haltIfJvmIsEnding();
    started.removeIf(process -> !process.isAlive());
    Process process = helper.start();
    started.add(process);
    return process;
  }

  /** A run that was cut short has no result, and its files are being removed. */
  static void haltIfJvmIsEnding() {
    while (jvmIsEnding) LockSupport.park();
  }

  private static void endAll() {
    List<Process> running;
    synchronized (Helpers.class) {
      jvmIsEnding = true;
      running = List.copyOf(started);
    }
    running.forEach(process -> process.toHandle().destroy());
    running.forEach(process -> process.onExit().join());
  }
}
