package io.heapsmith;

import io.heapsmith.internal.binding.Pages;
import java.util.Arrays;
import java.util.BitSet;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * An allocator's regions by id, and the account of what they hold against the limit. {@link
 * Regions}' lock guards it.
 */
final class Mappings {
  private final long limit;
  private final BitSet ids = new BitSet();
  private final AddressPool pool = new AddressPool();

  // Read with no lock.
  private volatile Region[] byId = {};
  private volatile long held;
  private volatile long peakHeld;
  private volatile long made;
  private volatile boolean refusedBySystem;

  Mappings(long limit) {
    this.limit = limit;
  }

  Region get(int id) {
    return byId[id];
  }

  List<Region> all() {
    return ids.stream().mapToObj(this::get).toList();
  }

  long held() {
    return held;
  }

  long peakHeld() {
    return peakHeld;
  }

  long made() {
    return made;
  }

  /** Whether the last attempt to map failed. */
  boolean refusedBySystem() {
    return refusedBySystem;
  }

  void dropAddressesIfRefused() {
    if (refusedBySystem) pool.clear();
  }

  long headroom() {
    return limit - held;
  }

  /** Returns null if the system refuses. The size is within the headroom. */
  @SuppressWarnings("NonAtomicVolatileUpdate") // one writer at a time
  @Nullable Region map(int size, Function<Pages, @Nullable Heap> heapOver) {
    Pages mapping;
    try {
      mapping = pool.take(size);
      refusedBySystem = false;
    } catch (OutOfMemoryError refused) {
      refusedBySystem = true;
      return null;
    }
    Pages pages = mapping.front(size);
    Region region = new Region(ids.nextClearBit(0), mapping, pages, heapOver.apply(pages));
    Region[] regions = region.id < byId.length ? byId : Arrays.copyOf(byId, 2 * region.id + 8);
    regions[region.id] = region;
    byId = regions;
    ids.set(region.id);
    made++;
    charge(size);
    return region;
  }

  void unmap(Region region) {
    charge(-region.held());
    ids.clear(region.id);
    byId[region.id] = Region.NONE;
    region.close(pool);
  }

  void close() {
    all().forEach(this::unmap);
    pool.clear();
  }

  /** Sets how many of a region's bytes are given back. */
  void setReleased(Region region, long released) {
    charge(region.released - released);
    region.released = released;
  }

  @SuppressWarnings("NonAtomicVolatileUpdate") // one writer at a time
  private void charge(long bytes) {
    held += bytes;
    peakHeld = Math.max(peakHeld, held);
  }
}
