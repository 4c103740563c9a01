package io.heapsmith.internal.sites;

import io.heapsmith.AllocationSite;
import java.lang.ref.Cleaner;
import java.lang.ref.WeakReference;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;
import jdk.jfr.Category;
import jdk.jfr.DataAmount;
import jdk.jfr.Description;
import jdk.jfr.Event;
import jdk.jfr.FlightRecorder;
import jdk.jfr.FlightRecorderListener;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.Period;
import jdk.jfr.Recording;
import jdk.jfr.RecordingState;
import jdk.jfr.StackTrace;
import jdk.jfr.Timespan;
import org.jspecify.annotations.Nullable;

/**
 * The periodic Flight Recorder event. The recorder's hold on a hook keeps our class loader alive,
 * so there is one only while some tree with samples is neither closed nor collected.
 */
final class SiteEvents {
  private static final int SITES_RECORDED = 10;
  private static final Cleaner CLEANER = Cleaner.create();
  private static final Set<WeakReference<Source>> SOURCES = ConcurrentHashMap.newKeySet();
  private static @Nullable Hook hook;

  interface Source {
    String name();

    List<AllocationSite> sites();
  }

  private SiteEvents() {}

  /** Holds the source weakly. Returns the way to leave, which is harmless to repeat. */
  static Runnable join(Source source) {
    WeakReference<Source> weak = new WeakReference<>(source);
    Cleaner.Cleanable membership = CLEANER.register(source, () -> leave(weak));
    Hook first = null;
    synchronized (SOURCES) {
      SOURCES.add(weak);
      if (hook == null) hook = first = new Hook();
    }
    // The recorder has locks of its own, so it is called with ours released.
    if (first != null) first.start();
    return membership::clean;
  }

  private static void leave(WeakReference<Source> weak) {
    Hook last;
    synchronized (SOURCES) {
      SOURCES.remove(weak);
      if (!SOURCES.isEmpty()) return;
      last = hook;
      hook = null;
    }
    if (last != null) last.stop();
  }

  private static final class Hook implements FlightRecorderListener, Runnable {
    private volatile boolean periodic;
    private volatile boolean stopped;

    void start() {
      try {
        FlightRecorder.addListener(this);
      } catch (SecurityException forbidden) {
        stopped = true;
      }
    }

    void stop() {
      if (stopped) return;
      stopped = true;
      FlightRecorder.removeListener(this);
      if (periodic) FlightRecorder.removePeriodicEvent(this);
    }

    @Override
    public void recorderInitialized(FlightRecorder recorder) {
      if (periodic) return;
      Site.addPeriodic(this);
      periodic = true;
      if (stopped) FlightRecorder.removePeriodicEvent(this);
    }

    // A recording may be shorter than the period.
    @Override
    public void recordingStateChanged(Recording recording) {
      if (recording.getState() == RecordingState.RUNNING) run();
    }

    @Override
    public void run() {
      for (WeakReference<Source> weak : SOURCES) {
        Source source = weak.get();
        if (source != null) Site.emit(source);
      }
    }
  }

  @Name("heapsmith.Site")
  @Label("Allocation Site")
  @Description("One of the stacks that hold the most live bytes, estimated from samples")
  @Category("Heapsmith")
  @Period("5 s")
  @StackTrace(false)
  static final class Site extends Event {
    @Label("Allocator")
    @Description("The root; its children are included")
    String allocator = "";

    @Label("Stack")
    String stack = "";

    @Label("Bytes")
    @DataAmount
    long bytes;

    @Label("Blocks")
    long blocks;

    @Label("Dropped")
    @Description("In Blocks that were collected without being closed")
    @DataAmount
    long dropped;

    @Label("Mean Age")
    @Timespan(Timespan.MILLISECONDS)
    long age;

    static void addPeriodic(Runnable hook) {
      FlightRecorder.addPeriodicEvent(Site.class, hook);
    }

    static void emit(Source source) {
      if (!new Site().isEnabled()) return;
      List<AllocationSite> sites = source.sites();
      for (AllocationSite site : sites.subList(0, Math.min(sites.size(), SITES_RECORDED))) {
        Site event = new Site();
        event.allocator = source.name();
        event.stack = site.stack().stream().map(String::valueOf).collect(Collectors.joining("\n"));
        event.bytes = site.bytes();
        event.blocks = site.blocks();
        event.dropped = site.dropped();
        event.age = site.age().toMillis();
        event.commit();
      }
    }
  }
}
