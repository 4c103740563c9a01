package io.heapsmith.internal.census;

import java.io.IOException;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import org.jspecify.annotations.Nullable;

/** The open root allocators of this class loader. It keeps none of them reachable. */
public final class Census {
  // Each with its place in the order of making, by which inspect tells namesakes apart.
  private static final Map<Counted, Long> ROOTS = new WeakHashMap<>();
  private static long made;

  @SuppressWarnings("UnusedVariable") // the doorbell holds it only weakly
  private static final @Nullable Runnable ANSWER = listen();

  private Census() {}

  public static synchronized void enrol(Counted root) {
    ROOTS.put(root, made++);
  }

  public static synchronized void withdraw(Counted root) {
    ROOTS.remove(root);
  }

  private static synchronized List<Counted> roots() {
    List<Counted> roots = new ArrayList<>(ROOTS.keySet());
    roots.sort(Comparator.comparing(ROOTS::get));
    return roots;
  }

  private static @Nullable Runnable listen() {
    try {
      if ("false".equals(System.getProperty("heapsmith.inspect"))) return null;
      if (!Doorbell.isFree()) return null;
      Mailbox mailbox = Mailbox.create();
      Runnable answer = () -> answer(mailbox);
      Doorbell.connect(answer);
      mailbox.announce();
      return answer;
    } catch (IOException | ReflectiveOperationException | RuntimeException e) {
      // Allocators work without it, and inspect says that it found none.
      return null;
    }
  }

  private static void answer(Mailbox mailbox) {
    try {
      mailbox.post(Tally.encode(Tally.of(roots())));
    } catch (IOException | RuntimeException | VirtualMachineError e) {
      // The program's handler of uncaught exceptions might end it. inspect reports the silence.
    }
  }
}
