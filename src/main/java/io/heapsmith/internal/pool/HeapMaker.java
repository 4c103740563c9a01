package io.heapsmith.internal.pool;

import io.heapsmith.internal.binding.AddressSpace;
import io.heapsmith.internal.binding.Engines;
import io.heapsmith.internal.binding.Pages;
import io.heapsmith.internal.engine.Engine;
import org.jspecify.annotations.Nullable;

/**
 * Makes the heaps of one tree's regions. A native one is slow to make and to collect, and children
 * that come and go get the same pages again and again, so it remembers a few.
 */
final class HeapMaker {
  private static final int REMEMBERED = 16;
  private static final int SMALLEST_REGION_BITS = 15;

  private record Made(long start, int capacity, Engine engine) {}

  private final AddressSpace space;
  private final @Nullable Made[] recent = new Made[REMEMBERED];

  HeapMaker(AddressSpace space) {
    this.space = space;
  }

  /** The caller has the pages to itself, and so whatever was made over them before. */
  Engine create(Settings settings, long start, int capacity) {
    int place = (int) (start >>> SMALLEST_REGION_BITS) & (REMEMBERED - 1);
    Made made = recent[place];
    if (made == null || made.start != start || made.capacity != capacity) {
      Pages pages = Pages.over(space.view(start, capacity));
      made =
          new Made(start, capacity, Engines.over(pages, settings.algorithm(), settings.backend()));
      // Without pages to give back, it would keep a whole buffer from the collector.
      if (space.isPaged()) recent[place] = made;
    }
    made.engine.create();
    return made.engine;
  }
}
