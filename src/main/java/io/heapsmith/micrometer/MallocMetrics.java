package io.heapsmith.micrometer;

import io.heapsmith.Malloc;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.BaseUnits;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;

/**
 * {@link Malloc}'s figures as the gauges {@code heapsmith.malloc.live} and {@code
 * heapsmith.malloc.held}. On another malloc it registers nothing.
 *
 * <pre>{@code
 * new MallocMetrics().bindTo(registry);
 * }</pre>
 */
public final class MallocMetrics implements MeterBinder, AutoCloseable {
  private final Tags tags;
  private final Map<MeterRegistry, List<Meter>> meters = new HashMap<>();

  public MallocMetrics() {
    this(Tags.empty());
  }

  /** The tags are added to every meter. */
  public MallocMetrics(Iterable<Tag> tags) {
    this.tags = Tags.of(tags);
  }

  @Override
  public synchronized void bindTo(MeterRegistry registry) {
    if (!Malloc.isActive() || meters.containsKey(registry)) return;
    meters.put(
        registry,
        List.of(
            gauge(registry, "live", "In blocks that are not freed", () -> Malloc.stats().live()),
            gauge(registry, "held", "Live, or free and kept", () -> Malloc.stats().held())));
  }

  private Meter gauge(MeterRegistry registry, String name, String what, Supplier<Number> figure) {
    return Gauge.builder("heapsmith.malloc." + name, figure)
        .tags(tags)
        .baseUnit(BaseUnits.BYTES)
        .description(what)
        .register(registry);
  }

  /** Removes the meters from their registries. */
  @Override
  public synchronized void close() {
    meters.forEach((registry, own) -> own.forEach(registry::remove));
    meters.clear();
  }
}
