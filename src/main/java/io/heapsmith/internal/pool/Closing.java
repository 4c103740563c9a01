package io.heapsmith.internal.pool;

import io.heapsmith.internal.pool.Failures.Leak;
import java.util.ArrayList;
import java.util.List;

/** What was found while an allocator and its children closed. */
public final class Closing {
  private static final Usage NOTHING = new Usage(0, 0, 0, 0);

  final List<Leak> leaks = new ArrayList<>();
  final List<RuntimeException> failures = new ArrayList<>();

  // Of the allocator that is closing now.
  Usage open = NOTHING;
  String origins = "";

  void attempt(Runnable step) {
    try {
      step.run();
    } catch (RuntimeException e) {
      failures.add(e);
    }
  }

  void noteLeak(String allocator) {
    if (open.blocks() > 0) leaks.add(new Leak(allocator, open.blocks(), open.requested(), origins));
    open = NOTHING;
    origins = "";
  }

  /** Throws the first failure, with the others suppressed. */
  void report(Failures exceptions, String sites) {
    if (!leaks.isEmpty()) failures.add(exceptions.leak(leaks, sites));
    if (failures.isEmpty()) return;
    failures.stream().skip(1).forEach(failures.get(0)::addSuppressed);
    throw failures.get(0);
  }
}
