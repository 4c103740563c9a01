package io.heapsmith;

import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Blocks that each have a mapping of their own, and the spare mappings that closed ones leave.
 * {@link Regions}' lock guards it.
 */
final class LargeBlocks {
  private final Mappings mappings;
  private final List<Region> spares = new ArrayList<>();

  LargeBlocks(Mappings mappings) {
    this.mappings = mappings;
  }

  /** Returns null unless a spare has that many bytes of pages, and not many more. */
  @Nullable Region reuse(int bytes) {
    for (int i = spares.size() - 1; i >= 0; i--) {
      long excess = spares.get(i).held() - bytes;
      if (excess >= 0 && excess <= bytes / 4) return spares.remove(i);
    }
    return null;
  }

  /** Keeps a closed block's pages, and drops older spares beyond {@code most} bytes. */
  void keep(Region region, long most) {
    region.reused = true;
    spares.add(region);
    long kept = 0;
    for (int i = spares.size() - 2; i >= 0; i--) {
      kept += spares.get(i).held();
      if (kept > most) mappings.unmap(spares.remove(i));
    }
  }

  void dropSpares() {
    while (!spares.isEmpty()) mappings.unmap(spares.remove(spares.size() - 1));
  }

  /** Gives back the pages past a block's end. */
  void releaseTail(Region region) {
    if (region.held() > region.used) mappings.setReleased(region, region.releaseFrom(region.used));
  }

  void releaseTails() {
    for (Region region : mappings.all()) {
      if (region.heap == null) releaseTail(region);
    }
  }
}
