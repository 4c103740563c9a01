package io.heapsmith.internal.lab.inspect;

import io.heapsmith.internal.census.Doorbell;
import io.heapsmith.internal.census.Mailbox;
import io.heapsmith.internal.census.Tally;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** Asks a JVM for its census. Each copy of Heapsmith in it has a mailbox of its own. */
final class Allocators {
  private static final int PATIENCE_SECONDS = 10;
  private static final int POLL_MILLIS = 10;

  private Allocators() {}

  static List<Path> mailboxesOf(Target target) {
    return target.list("fd").stream().filter(Allocators::isMailbox).toList();
  }

  private static boolean isMailbox(Path descriptor) {
    try {
      String name = Files.readSymbolicLink(descriptor).toString();
      return name.contains("/" + Mailbox.PREFIX) && Files.isRegularFile(descriptor);
    } catch (IOException closed) {
      return false;
    }
  }

  /** The target is known to be a HotSpot JVM, and has these mailboxes. */
  static List<Tally> ask(Target target, List<Path> mailboxes)
      throws Unavailable, InterruptedException {
    target.requireListeningFor(Doorbell.NUMBER);
    long deadline = System.nanoTime() + TimeUnit.SECONDS.toNanos(PATIENCE_SECONDS);
    try {
      Map<Path, Long> serials = new LinkedHashMap<>();
      for (Path mailbox : mailboxes) serials.put(mailbox, await(mailbox, -1, deadline).serial());
      ring(target);
      List<Tally> roots = new ArrayList<>();
      for (var old : serials.entrySet())
        roots.addAll(Tally.decode(await(old.getKey(), old.getValue(), deadline).bytes()));
      return roots;
    } catch (IOException e) {
      throw new Unavailable(String.valueOf(e.getMessage()), e);
    }
  }

  private static void ring(Target target) throws IOException, InterruptedException {
    String kill = "kill -s " + Doorbell.SIGNAL + " " + target.pid();
    if (new ProcessBuilder("/bin/sh", "-c", kill).start().waitFor() != 0)
      throw new IOException("it could not be sent SIG" + Doorbell.SIGNAL);
  }

  private static Mailbox.Letter await(Path mailbox, long after, long deadline)
      throws IOException, InterruptedException {
    while (true) {
      Mailbox.Letter letter = Mailbox.read(mailbox);
      if (letter != null && letter.serial() > after) return letter;
      if (System.nanoTime() - deadline > 0)
        throw new IOException(
            "it did not answer within %d s; its Java heap or its temporary folder may be full"
                .formatted(PATIENCE_SECONDS));
      Thread.sleep(POLL_MILLIS);
    }
  }
}
