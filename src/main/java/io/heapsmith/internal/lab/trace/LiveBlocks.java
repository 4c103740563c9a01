package io.heapsmith.internal.lab.trace;

import com.carrotsearch.hppc.BitMixer;
import com.carrotsearch.hppc.LongIntHashMap;
import java.util.Arrays;

/** The slot of each live block, by id or address. Any other name has {@code NO_SLOT}. */
final class LiveBlocks {
  // Most ids count up from 0. Indexing by them avoids the cache miss that hashing costs on each
  // call. Pages keep one large id from costing a large array; all of them take 64 MiB.
  private static final int INDEXED_NAMES = 1 << 24;
  private static final int PAGE_NAMES = 1 << 10;

  // In both, an absent name yields 0, which is NO_SLOT.
  private int[][] pages = new int[0][];
  private final LongIntHashMap slots = new LongIntHashMap();

  int get(long name) {
    return isIndexed(name) ? page(name)[(int) name % PAGE_NAMES] : slots.get(key(name));
  }

  /** Returns the slot that the name had before. */
  int put(long name, int slot) {
    return isIndexed(name) ? exchange(name, slot) : slots.put(key(name), slot);
  }

  int remove(long name) {
    return isIndexed(name) ? exchange(name, Trace.Builder.NO_SLOT) : slots.remove(key(name));
  }

  /** Leaves out 0, so that a log's NULL does not cost each of its processes a page. */
  private static boolean isIndexed(long name) {
    return name > 0 && name < INDEXED_NAMES;
  }

  private int exchange(long name, int slot) {
    int[] page = page(name);
    int index = (int) name % PAGE_NAMES;
    int previous = page[index];
    page[index] = slot;
    return previous;
  }

  private int[] page(long name) {
    int index = (int) name / PAGE_NAMES;
    if (index >= pages.length) {
      pages = Arrays.copyOf(pages, 2 * index + 1);
    }
    if (pages[index] == null) {
      pages[index] = new int[PAGE_NAMES];
    }
    return pages[index];
  }

  /** One-to-one. The map's own hash clusters names that differ only in their high bits. */
  private static long key(long name) {
    return BitMixer.mix64(name);
  }
}
