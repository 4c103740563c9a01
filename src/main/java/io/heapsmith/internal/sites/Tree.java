package io.heapsmith.internal.sites;

import io.heapsmith.AllocationSite;
import java.util.List;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** What a root allocator shares with its descendants. */
final class Tree {
  private static final boolean HAS_RECORDER =
      ModuleLayer.boot().findModule("jdk.jfr").filter(Tree.class.getModule()::canRead).isPresent();

  final Account root = new Account(null);
  final Pace pace = new Pace(System.nanoTime());
  final Samples samples = new Samples();
  final LongSupplier peak;

  private final String name;
  private final SiteEvents.Source source = new Reporter();
  private volatile boolean announced;
  private @Nullable Runnable leaveRecorder;

  Tree(String name, LongSupplier peak) {
    this.name = name;
    this.peak = peak;
  }

  private final class Reporter implements SiteEvents.Source {
    @Override
    public String name() {
      return name;
    }

    @Override
    public List<AllocationSite> sites() {
      return Tree.this.sites(root);
    }
  }

  List<AllocationSite> sites(Account account) {
    if (account.samples == 0) return List.of();
    logDropped();
    return samples.sites(account);
  }

  void logDropped() {
    for (List<StackTraceElement> stack : samples.findDropped()) {
      String message =
          "a Block was collected without being closed, so its memory is lost until its allocator"
              + " closes; it was allocated"
              + SiteText.frames(stack);
      System.getLogger("io.heapsmith").log(System.Logger.Level.WARNING, message);
    }
  }

  /** Tells Flight Recorder of this tree, once it has something to report. */
  void announce() {
    if (announced || !HAS_RECORDER) return;
    synchronized (this) {
      if (announced) return;
      announced = true;
    }
    Runnable leave = SiteEvents.join(source);
    synchronized (this) {
      leaveRecorder = leave;
    }
    if (root.closed) close();
  }

  void close() {
    Runnable leave;
    synchronized (this) {
      leave = leaveRecorder;
    }
    if (leave != null) leave.run();
  }
}
