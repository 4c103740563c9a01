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

  // Read with no lock.
  private volatile Region[] byId = {};
  private volatile long held;
  private volatile long peakHeld;
  private volatile long made;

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

  long headroom() {
    return limit - held;
  }

  /** Returns null if the system refuses. The size is within the headroom. */
  @SuppressWarnings("NonAtomicVolatileUpdate") // one writer at a time
  @Nullable Region map(int size, Function<Pages, @Nullable Heap> heapOver) {
    Pages pages;
    try {
      pages = Pages.map(size);
    } catch (OutOfMemoryError refused) {
      return null;
    }
    Region region = new Region(ids.nextClearBit(0), pages, heapOver.apply(pages));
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
    region.close();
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
