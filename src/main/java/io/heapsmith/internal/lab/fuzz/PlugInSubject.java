package io.heapsmith.internal.lab.fuzz;

import io.heapsmith.internal.lab.measure.Lab;
import io.heapsmith.internal.lab.measure.Worker;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.nio.ByteOrder;
import java.nio.LongBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeoutException;
import org.jspecify.annotations.Nullable;

/** A plug-in, run by the C runner. native/lab/journal.h has the layout of the file they share. */
public final class PlugInSubject implements Subject, AutoCloseable {
  private static final int PATIENCE_MS = 2000;
  private static final int SHORT_PATIENCE_MS = 20;

  // The runner ends each scenario long before this.
  private static final Duration REPLY_LIMIT = Duration.ofMinutes(5);

  private enum Field {
    HEAP,
    COUNT,
    AT,
    TOUCHING,
    ENDING,
    VALUE,
    HAS_REALLOC,
    TIME_IS_UP
  }

  private enum Ending {
    UNFINISHED,
    FINISHED,
    CHANGED,
    LOST,
    UNUSABLE,
    READ_OUTSIDE,
    WROTE_OUTSIDE,
    CREATE_REFUSED,
    CRASHED,
    EXITED,
    HUNG
  }

  private static final int FIRST_STEP = Field.values().length;
  private static final int STEP_FIELDS = 4;
  private static final int AT_LOAD = -2;
  private static final long SIGABRT = 6;
  private static final Map<Long, String> SIGNALS =
      Map.of(
          4L, "SIGILL", 5L, "SIGTRAP", 7L, "SIGBUS", 8L, "SIGFPE", 9L, "SIGKILL", 11L, "SIGSEGV");

  private final LongBuffer journal;
  private final Worker runner;

  /** A file that is no plug-in is refused by the first {@link #execute}. */
  public PlugInSubject(Lab lab, Path library) throws IOException {
    Path file = lab.scratch("journal");
    try (FileChannel channel =
        FileChannel.open(
            file,
            StandardOpenOption.CREATE_NEW,
            StandardOpenOption.READ,
            StandardOpenOption.WRITE)) {
      long bytes = Long.BYTES * (FIRST_STEP + (long) STEP_FIELDS * Scenario.MOST_CALLS);
      journal =
          channel
              .map(FileChannel.MapMode.READ_WRITE, 0, bytes)
              .order(ByteOrder.nativeOrder())
              .asLongBuffer();
    }
    runner = lab.startRunner(library.toString(), null, "fuzz", library.toString(), file.toString());
  }

  @Override
  @SuppressWarnings("EnumOrdinal") // the enums are in the order of journal.h
  public Observation execute(Scenario scenario, boolean patient) {
    List<Call> calls = scenario.calls();
    journal.put(Field.HEAP.ordinal(), scenario.heap()).put(Field.COUNT.ordinal(), calls.size());
    journal.position(FIRST_STEP);
    for (Call call : calls)
      journal.put(call.kind().ordinal()).put(call.id()).put(call.size()).put(Observation.NONE);
    try {
      runner.ask("run " + (patient ? PATIENCE_MS : SHORT_PATIENCE_MS), REPLY_LIMIT);
    } catch (Worker.FaultException | TimeoutException e) {
      throw new BadInputException("the process that watches the plug-in stopped answering", e);
    }
    long[] results = new long[calls.size()];
    Arrays.setAll(results, i -> journal.get(FIRST_STEP + STEP_FIELDS * (i + 1) - 1));
    return new Observation(
        results, Optional.ofNullable(stopIn(scenario)), read(Field.HAS_REALLOC) != 0);
  }

  @SuppressWarnings("EnumOrdinal")
  private long read(Field field) {
    return journal.get(field.ordinal());
  }

  private @Nullable Finding stopIn(Scenario scenario) {
    long at = read(Field.AT);
    long ending = read(Field.ENDING);
    long value = read(Field.VALUE);
    int count = scenario.calls().size();
    if (at < AT_LOAD || at > count || ending < 0 || ending >= Ending.values().length)
      return new Finding("wild write", "it wrote over the tester's own memory", count);
    int call = (int) Math.max(at, -1);
    String actor = actorAt(scenario, (int) at);
    return switch (Ending.values()[(int) ending]) {
      case UNFINISHED, FINISHED -> null;
      case CHANGED -> Finding.changed(value, call);
      case LOST -> Finding.lost(value, call);
      case UNUSABLE -> Finding.unusable(value, call);
      case READ_OUTSIDE ->
          new Finding("read outside the region", actor + " read " + place(value, scenario), call);
      case WROTE_OUTSIDE ->
          new Finding("write outside the region", actor + " wrote " + place(value, scenario), call);
      case CREATE_REFUSED ->
          new Finding(
              Finding.FAILS_WHEN_NEW,
              actor + " returned NULL for a region of " + scenario.heap() + " bytes",
              call);
      case CRASHED ->
          value == SIGABRT
              ? new Finding(
                  "abort",
                  actor + " aborted, as a failed assert or a check inside malloc does",
                  call)
              : new Finding(
                  "crash",
                  actor + " crashed with " + SIGNALS.getOrDefault(value, "signal " + value),
                  call);
      case EXITED -> new Finding("exit", actor + " ended the process with status " + value, call);
      case HUNG ->
          new Finding(
              Finding.HANG,
              actor + " did not return within " + PATIENCE_MS / 1000 + " seconds",
              call);
    };
  }

  private static String actorAt(Scenario scenario, int at) {
    if (at < 0) return at == AT_LOAD ? "the library's start-up code" : "allocator_create";
    if (at == scenario.calls().size()) return "allocator_destroy";
    return switch (scenario.calls().get(at).kind()) {
      case ALLOCATE -> "allocator_alloc";
      case REALLOCATE -> "allocator_realloc";
      default -> "allocator_free";
    };
  }

  private static String place(long offset, Scenario scenario) {
    return offset < 0
        ? "before the region's start, at offset " + offset
        : "past the end of the region's " + scenario.heap() + " bytes, at offset " + offset;
  }

  @Override
  public void close() {
    runner.close();
  }
}
