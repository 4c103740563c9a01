package io.heapsmith.micrometer;

import static java.util.Objects.requireNonNull;

import io.heapsmith.Allocator;
import io.micrometer.core.instrument.FunctionCounter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.Meter;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tag;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.binder.BaseUnits;
import io.micrometer.core.instrument.binder.MeterBinder;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.ToDoubleFunction;

/**
 * An {@link Allocator}'s figures as meters named {@code heapsmith.*}, with its name in the tag
 * {@code allocator}. The registry keeps the allocator reachable until this is closed.
 *
 * <pre>{@code
 * new HeapsmithMetrics(allocator).bindTo(registry);
 * }</pre>
 */
public final class HeapsmithMetrics implements MeterBinder, AutoCloseable {
  private final Allocator allocator;
  private final Tags tags;
  private final Map<MeterRegistry, List<Meter>> meters = new HashMap<>();
  private boolean readWhileBinding;

  public HeapsmithMetrics(Allocator allocator) {
    this(allocator, Tags.empty());
  }

  /** The tags are added to every meter. */
  public HeapsmithMetrics(Allocator allocator, Iterable<Tag> tags) {
    this.allocator = requireNonNull(allocator, "allocator");
    this.tags =
        Tags.of("allocator", allocator.name().isEmpty() ? "root" : allocator.name()).and(tags);
  }

  /**
   * @throws IllegalArgumentException if the registry has another binder's meters with these tags
   */
  @Override
  public synchronized void bindTo(MeterRegistry registry) {
    if (meters.containsKey(registry)) return;
    String bytes = BaseUnits.BYTES;
    List<Meter> before = registry.getMeters();
    Gauge first = gauge(registry, "requested", bytes, "In live blocks", this::requested);
    // A registry answers a second meter of the same name and tags with the first.
    if (before.contains(first) && !isOwn(first)) {
      meters.remove(registry);
      throw new IllegalArgumentException(
          "the registry has an allocator with " + tags + " already; give this one a name or tags");
    }
    gauge(
        registry, "cached", bytes, "In freed blocks that wait in caches", a -> a.stats().cached());
    gauge(registry, "stranded", bytes, "Held, and free between live blocks", Allocator::stranded);
    gauge(registry, "held", bytes, "The most that can be resident now", a -> a.stats().held());
    gauge(registry, "peak", bytes, "The most that has been held", a -> a.stats().peak());
    gauge(registry, "limit", bytes, "The most that may be held", a -> a.stats().limit());
    gauge(registry, "blocks", BaseUnits.OBJECTS, "Live blocks", a -> a.stats().liveBlocks());
    counter(registry, "failures", "Requests that were refused", a -> a.stats().failures());
    counter(registry, "mappings", "Times that it took new pages", a -> a.stats().mappings());
  }

  private double requested(Allocator of) {
    if (Thread.holdsLock(this)) readWhileBinding = true;
    return of.stats().requested();
  }

  // A gauge of ours may have come by way of a composite registry. Only reading it tells.
  private boolean isOwn(Gauge gauge) {
    readWhileBinding = false;
    double unused = gauge.value();
    return readWhileBinding;
  }

  private Gauge gauge(
      MeterRegistry registry,
      String name,
      String unit,
      String what,
      ToDoubleFunction<Allocator> figure) {
    return keep(
        registry,
        Gauge.builder("heapsmith." + name, allocator, figure)
            .tags(tags)
            .baseUnit(unit)
            .description(what)
            .strongReference(true)
            .register(registry));
  }

  private void counter(
      MeterRegistry registry, String name, String what, ToDoubleFunction<Allocator> figure) {
    keep(
        registry,
        FunctionCounter.builder("heapsmith." + name, allocator, figure)
            .tags(tags)
            .description(what)
            .register(registry));
  }

  private <M extends Meter> M keep(MeterRegistry registry, M meter) {
    meters.computeIfAbsent(registry, unused -> new ArrayList<>()).add(meter);
    return meter;
  }

  /** Removes the meters from their registries. The allocator stays open. */
  @Override
  public synchronized void close() {
    meters.forEach((registry, own) -> own.forEach(registry::remove));
    meters.clear();
  }
}
