package io.heapsmith.testing;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import io.heapsmith.internal.binding.Pages;
import io.heapsmith.internal.lab.fuzz.Call;
import io.heapsmith.internal.lab.fuzz.Finding;
import io.heapsmith.internal.lab.fuzz.Observation;
import io.heapsmith.internal.lab.fuzz.Scenario;
import io.heapsmith.internal.lab.fuzz.Subject;
import io.heapsmith.internal.lab.measure.BlockPattern;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Makes a scenario's calls on a {@link RegionAllocator}. C: native/lab/execute.c. */
final class JavaSubject implements Subject {
  private static final byte[] ZEROS = new byte[1 << 16];

  private record Block(int offset, int size) {}

  private final Function<ByteBuffer, ? extends RegionAllocator> factory;
  private final Map<Integer, Block> live = new HashMap<>();
  private ByteBuffer region = ByteBuffer.allocate(0);
  private boolean canReallocate;
  private long bytesFilled;
  private @Nullable Throwable thrown;

  JavaSubject(Function<ByteBuffer, ? extends RegionAllocator> factory) {
    this.factory = factory;
  }

  /** Runs the scenario once more, for what the allocator throws in it. */
  @Nullable Throwable thrownIn(Scenario scenario) {
    execute(scenario, true);
    return thrown;
  }

  @Override
  public Observation execute(Scenario scenario, boolean patient) {
    List<Call> calls = scenario.calls();
    long[] results = new long[calls.size()];
    Arrays.fill(results, Observation.NONE);
    live.clear();
    bytesFilled = 0;
    thrown = null;
    Optional<Finding> stop = Optional.empty();
    int at = -1;
    try {
      RegionAllocator allocator = factory.apply(zeroedRegion(scenario.heap()));
      canReallocate = overridesReallocate(allocator);
      while (stop.isEmpty() && at + 1 < calls.size() && bytesFilled < MOST_BYTES_FILLED) {
        Call call = calls.get(++at);
        stop = changed(Set.of(call.id()), at);
        if (stop.isPresent()) break;
        results[at] = make(allocator, call);
        if (results[at] > Observation.NONE) stop = accept(call, results[at], scenario.heap(), at);
        if (stop.isEmpty() && calls.size() <= SHORT_SCENARIO) stop = changed(live.keySet(), at);
      }
      if (stop.isEmpty()) stop = changed(live.keySet(), at);
    } catch (RuntimeException | AssertionError | StackOverflowError | OutOfMemoryError e) {
      thrown = e;
      String kind = at < 0 ? Finding.FAILS_WHEN_NEW : e.getClass().getSimpleName();
      stop = Optional.of(new Finding(kind, "the allocator threw " + e, at));
    }
    return new Observation(results, stop, canReallocate);
  }

  private ByteBuffer zeroedRegion(int size) {
    if (region.capacity() < size) region = Pages.map(size).bytes();
    for (int at = 0; at < size; at += ZEROS.length)
      region.put(at, ZEROS, 0, Math.min(ZEROS.length, size - at));
    return region.slice(0, size).order(LITTLE_ENDIAN);
  }

  private static boolean overridesReallocate(RegionAllocator allocator) {
    return Stream.of(allocator.getClass().getMethods())
        .anyMatch(
            method ->
                method.getName().equals("reallocate")
                    && method.getDeclaringClass() != RegionAllocator.class
                    && Arrays.equals(
                        method.getParameterTypes(), new Class<?>[] {long.class, long.class}));
  }

  private long make(RegionAllocator allocator, Call call) {
    Block block = live.get(call.id());
    // A reproducer from C may hold sizes that Java reads as negative.
    long size = call.size() < 0 ? Long.MAX_VALUE : call.size();
    if (call.kind() == Call.Kind.FREE) {
      if (block == null) return Observation.NONE;
      allocator.free(block.offset);
      live.remove(call.id());
      return Observation.NO_BLOCK;
    }
    if (block != null && (call.kind() == Call.Kind.ALLOCATE || !canReallocate || size == 0))
      return Observation.NONE;
    long offset =
        block == null ? allocator.allocate(size) : allocator.reallocate(block.offset, size);
    return offset == RegionAllocator.NO_BLOCK ? Observation.NO_BLOCK : offset;
  }

  private Optional<Finding> accept(Call call, long offset, int heap, int at) {
    if (offset < 0 || call.size() < 0 || call.size() > heap - offset)
      return Optional.of(Finding.unusable(call.id(), at));
    Block block = new Block((int) offset, (int) call.size());
    Block old = live.put(call.id(), block);
    if (old != null
        && !BlockPattern.isFilled(region, block.offset, Math.min(old.size, block.size), call.id()))
      return Optional.of(Finding.lost(call.id(), at));
    BlockPattern.fill(region, block.offset, block.size, call.id());
    bytesFilled += block.size;
    return Optional.empty();
  }

  private Optional<Finding> changed(Set<Integer> ids, int at) {
    for (int id : ids) {
      Block block = live.get(id);
      if (block != null && !BlockPattern.isFilled(region, block.offset, block.size, id))
        return Optional.of(Finding.changed(id, at));
    }
    return Optional.empty();
  }
}
