package io.heapsmith.internal.twin;

import static io.heapsmith.internal.twin.Region.NONE;
import static io.heapsmith.internal.twin.Region.WORD;

import org.jspecify.annotations.Nullable;

/** Free blocks in a priority search tree: by address across, by size down. C: address_tree.h. */
final class AddressTree implements FreeIndex {
  static final int ROOT = INDEX;
  private static final int LEFT = 0;
  private static final int RIGHT = WORD;

  private final Tags<?> heap;

  AddressTree(Tags<?> heap) {
    this.heap = heap;
  }

  private int topBit() {
    return Integer.highestOneBit(heap.end - 1);
  }

  private static int linkTowards(int node, int address, int bit) {
    return node + ((address & bit) != 0 ? RIGHT : LEFT);
  }

  // Larger blocks rank higher, then lower ones; no block ranks lowest.
  private long rankOf(int node) {
    return node == NONE ? 0 : ((long) heap.sizeOf(node) << 32) | Integer.toUnsignedLong(~node);
  }

  private boolean fits(int node, int size) {
    return node != NONE && heap.sizeOf(node) >= size;
  }

  private void setChildren(int node, int left, int right) {
    heap.store(node + LEFT, left);
    heap.store(node + RIGHT, right);
  }

  @Override
  public int end() {
    return ROOT + WORD;
  }

  // At each level the higher-ranking block stays, and the other sinks on.
  @Override
  public void insert(int block, int size) {
    int link = ROOT;
    int sinking = block;
    for (int bit = topBit(); bit != 0 && heap.load(link) != NONE; bit >>= 1) {
      int staying = heap.load(link);
      if (rankOf(sinking) > rankOf(staying)) {
        int displaced = staying;
        staying = sinking;
        sinking = displaced;
        setChildren(staying, heap.load(displaced + LEFT), heap.load(displaced + RIGHT));
        heap.store(link, staying);
      }
      link = linkTowards(staying, sinking, bit);
    }
    setChildren(sinking, NONE, NONE);
    heap.store(link, sinking);
  }

  // The higher-ranking child rises into the hole, which moves down until it has no children.
  @Override
  public void remove(int block, int size) {
    int hole = ROOT;
    int bit = topBit();
    for (; bit != 0 && heap.load(hole) != block; bit >>= 1) {
      hole = linkTowards(heap.load(hole), block, bit);
    }
    int left = heap.load(block + LEFT);
    int right = heap.load(block + RIGHT);
    for (; bit != 0 && (left | right) != NONE; bit >>= 1) {
      int rising = rankOf(left) > rankOf(right) ? left : right;
      int belowLeft = heap.load(rising + LEFT);
      int belowRight = heap.load(rising + RIGHT);
      heap.store(hole, rising);
      setChildren(rising, left, right);
      hole = rising + (rising == left ? LEFT : RIGHT);
      left = belowLeft;
      right = belowRight;
    }
    heap.store(hole, NONE);
  }

  private static int lowerOf(int best, int node) {
    return best == NONE ? node : Math.min(best, node);
  }

  int largestFit(int size) {
    int node = heap.load(ROOT);
    return fits(node, size) ? node : NONE;
  }

  // All of a left subtree lies below all of the right, so go left whenever something there fits.
  private int lowestFitUnder(int node, int size) {
    int best = NONE;
    for (int bit = topBit(); bit != 0 && fits(node, size); bit >>= 1) {
      best = lowerOf(best, node);
      int left = heap.load(node + LEFT);
      node = fits(left, size) ? left : heap.load(node + RIGHT);
    }
    return best;
  }

  int lowestFit(int size) {
    return lowestFitUnder(heap.load(ROOT), size);
  }

  // The answer is on the path to `start`, or in the last subtree that the path leaves to its right.
  int lowestFitFrom(int start, int size) {
    int best = NONE;
    int passed = NONE;
    int node = start < heap.end ? heap.load(ROOT) : NONE;
    for (int bit = topBit(); bit != 0 && fits(node, size); bit >>= 1) {
      if (node >= start) best = lowerOf(best, node);
      int right = heap.load(node + RIGHT);
      if ((start & bit) == 0 && fits(right, size)) passed = right;
      node = heap.load(linkTowards(node, start, bit));
    }
    return passed == NONE ? best : lowerOf(best, lowestFitUnder(passed, size));
  }

  // The subtree holds offsets from `low` up to `low` + 2 * `bit`, all ranking under `ceiling`.
  private boolean isOrdered(int node, int low, int bit, long ceiling, Tally indexed) {
    if (node == NONE) return true;
    if (!heap.isPlausible(node) || node < low || (node - low) / 2 >= bit) return false;
    long rank = rankOf(node);
    indexed.add(node);
    return rank < ceiling
        && isOrdered(heap.load(node + LEFT), low, bit / 2, rank, indexed)
        && isOrdered(heap.load(node + RIGHT), low + bit, bit / 2, rank, indexed);
  }

  @Override
  public @Nullable String check(Tally indexed) {
    boolean ordered = isOrdered(heap.load(ROOT), 0, topBit(), Long.MAX_VALUE, indexed);
    return ordered ? null : "the tree of free blocks is out of order";
  }
}
