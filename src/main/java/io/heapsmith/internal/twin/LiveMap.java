package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** One bit for each 16 bytes, set exactly where a live block starts. C: live_map.h. */
abstract class LiveMap<I extends FreeIndex> extends Tags<I> {
  static final int CLEARED = WORD;
  private static final int BITS_PER_WORD = 32;

  private int map;

  LiveMap(String name, ByteBuffer bytes, Function<Tags<?>, I> makeIndex) {
    super(name, bytes, makeIndex);
  }

  /** Places the map at {@code offset}, and the blocks after it. */
  final void layOutMapAt(int offset) {
    int words = (capacity - offset) / GRANULE / BITS_PER_WORD + 1;
    map = offset;
    first = roundUp(map + words * WORD + TAG, GRANULE);
    end = (capacity + TAG) / GRANULE * GRANULE;
  }

  // Rotating makes the number huge for an offset that is misaligned or below `first`.
  private int granuleOf(int block) {
    return Integer.rotateRight(block - first, 4);
  }

  private int mapWord(int granule) {
    return map + (granule >>> 5) * WORD;
  }

  final boolean isOnMap(int block) {
    return isBelow(granuleOf(block), load(CLEARED));
  }

  // A shift uses only the low five bits of its distance, here and below.
  final boolean isLive(int block) {
    int granule = granuleOf(block);
    return isOnMap(block) && (load(mapWord(granule)) & (1 << granule)) != 0;
  }

  final void setLive(int block) {
    int granule = granuleOf(block);
    store(mapWord(granule), load(mapWord(granule)) | (1 << granule));
  }

  /** The block is live. */
  final void clearLive(int block) {
    int granule = granuleOf(block);
    store(mapWord(granule), load(mapWord(granule)) ^ (1 << granule));
  }

  final void extendMap(int block) {
    int granule = (block - first) / GRANULE;
    int cleared = load(CLEARED);
    if (granule < cleared) return;
    int reach = roundUp(granule + 1, BITS_PER_WORD);
    clear(mapWord(cleared), (reach - cleared) / 8);
    store(CLEARED, reach);
  }

  final void markLive(int block) {
    extendMap(block);
    setLive(block);
  }

  final boolean isMapLengthPlausible() {
    int cleared = load(CLEARED);
    return cleared % BITS_PER_WORD == 0 && mapWord(cleared) + TAG <= first;
  }

  /** A walk found {@code liveBlocks} marked; no other bit may be set. */
  final @Nullable String checkMap(int liveBlocks) {
    int marked = 0;
    for (int granule = 0; granule < load(CLEARED); granule += BITS_PER_WORD) {
      marked += Integer.bitCount(load(mapWord(granule)));
    }
    return marked == liveBlocks ? null : "the live map marks something that is not a block";
  }
}
