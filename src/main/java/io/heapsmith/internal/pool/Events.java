package io.heapsmith.internal.pool;

import jdk.jfr.Category;
import jdk.jfr.DataAmount;
import jdk.jfr.Description;
import jdk.jfr.Event;
import jdk.jfr.FlightRecorder;
import jdk.jfr.Label;
import jdk.jfr.Name;
import jdk.jfr.StackTrace;

/** Flight Recorder events. Their classes are not even loaded until a recording has been made. */
final class Events {
  private static final boolean POSSIBLE =
      ModuleLayer.boot()
          .findModule("jdk.jfr")
          .filter(Events.class.getModule()::canRead)
          .isPresent();

  private Events() {}

  private static boolean wanted() {
    return POSSIBLE && FlightRecorder.isInitialized();
  }

  static void refused(String allocator, long size, long held, long limit) {
    if (wanted()) Refusal.emit(allocator, size, held, limit);
  }

  /** It never throws: the caller is in the midst of taking or giving pages. */
  static void changed(long bytes, long held) {
    try {
      if (wanted() && bytes > 0) Growth.emit(bytes, held);
      if (wanted() && bytes < 0) GiveBack.emit(-bytes, held);
    } catch (VirtualMachineError | LinkageError lost) {
      // Only the event is.
    }
  }

  @Name("heapsmith.Refusal")
  @Label("Allocation Refused")
  @Category("Heapsmith")
  static final class Refusal extends Event {
    @Label("Allocator")
    @Description("The one whose limit was hit")
    String allocator = "";

    @Label("Size")
    @DataAmount
    long size;

    @Label("Held")
    @DataAmount
    long held;

    @Label("Limit")
    @DataAmount
    long limit;

    static void emit(String allocator, long size, long held, long limit) {
      Refusal event = new Refusal();
      event.allocator = allocator;
      event.size = size;
      event.held = held;
      event.limit = limit;
      event.commit();
    }
  }

  @Category("Heapsmith")
  @StackTrace(false)
  abstract static class Change extends Event {
    @Label("Bytes")
    @DataAmount
    long bytes;

    @Label("Held")
    @Description("By the root allocator, afterwards")
    @DataAmount
    long held;
  }

  @Name("heapsmith.Growth")
  @Label("Pages Taken")
  static final class Growth extends Change {
    static void emit(long bytes, long held) {
      Growth event = new Growth();
      event.bytes = bytes;
      event.held = held;
      event.commit();
    }
  }

  @Name("heapsmith.GiveBack")
  @Label("Pages Given Back")
  static final class GiveBack extends Change {
    static void emit(long bytes, long held) {
      GiveBack event = new GiveBack();
      event.bytes = bytes;
      event.held = held;
      event.commit();
    }
  }
}
