package io.heapsmith.internal.rep;

/**
 * The size of each live block, by id: a hash table with linear probing. A map of boxed numbers
 * takes several times the memory, and the collector's time, once millions of blocks are live.
 */
final class LiveSizes {
  private static final int EMPTY = 0;
  private static final int GOLDEN_RATIO = 0x9E3779B9;

  // A key is an id plus one, so that a new array is all EMPTY. The length is a power of two.
  private int[] keys = new int[1 << 10];
  private long[] sizes = new long[keys.length];
  private int count;

  /** The id must not be live. */
  void add(int id, long size) {
    if (++count > keys.length / 4 * 3) grow();
    put(id + 1, size);
  }

  /** Returns the block's size. */
  long remove(int id) {
    int slot = find(id + 1);
    if (keys[slot] == EMPTY) throw new IllegalArgumentException("block " + id + " is not live");
    long size = sizes[slot];
    vacate(slot);
    count--;
    return size;
  }

  private void put(int key, long size) {
    int slot = find(key);
    keys[slot] = key;
    sizes[slot] = size;
  }

  /** The key's slot, or the empty one where it would go. */
  private int find(int key) {
    int slot = home(key);
    while (keys[slot] != key && keys[slot] != EMPTY) slot = wrap(slot + 1);
    return slot;
  }

  /** Moves back each later key that the gap would cut off from its home. */
  private void vacate(int slot) {
    int gap = slot;
    for (int next = wrap(gap + 1); keys[next] != EMPTY; next = wrap(next + 1)) {
      if (wrap(next - home(keys[next])) >= wrap(next - gap)) {
        keys[gap] = keys[next];
        sizes[gap] = sizes[next];
        gap = next;
      }
    }
    keys[gap] = EMPTY;
  }

  private void grow() {
    int[] oldKeys = keys;
    long[] oldSizes = sizes;
    sizes = new long[2 * oldKeys.length];
    keys = new int[sizes.length];
    for (int slot = 0; slot < oldKeys.length; slot++) {
      if (oldKeys[slot] != EMPTY) put(oldKeys[slot], oldSizes[slot]);
    }
  }

  private int home(int key) {
    return (key * GOLDEN_RATIO) >>> Integer.numberOfLeadingZeros(keys.length - 1);
  }

  private int wrap(int slot) {
    return slot & (keys.length - 1);
  }
}
