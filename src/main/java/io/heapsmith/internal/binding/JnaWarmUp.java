package io.heapsmith.internal.binding;

import java.util.concurrent.CompletableFuture;

/**
 * JNA leaves a thread-local on the thread that first describes a C type to it, which would pin an
 * application that brings its own JNA. So a thread that ends at once goes first.
 */
final class JnaWarmUp implements Runnable {
  private JnaWarmUp() {}

  static void onAnotherThread() {
    CompletableFuture.runAsync(
            new JnaWarmUp(), task -> new Thread(task, "heapsmith-loader").start())
        .join();
  }

  @Override
  public void run() {
    try {
      Class.forName("com.sun.jna.Structure$FFIType");
    } catch (ClassNotFoundException e) {
      // Another version of JNA, which may well leave nothing behind.
    }
  }
}
