package io.heapsmith.internal.twin;

import static io.heapsmith.internal.twin.Region.NONE;
import static io.heapsmith.internal.twin.Region.WORD;
import static io.heapsmith.internal.twin.Region.isBelow;
import static io.heapsmith.internal.twin.Region.scramble;

import org.jspecify.annotations.Nullable;

/** Free blocks in a treap ordered by size and then address. C: size_tree.h. */
final class SizeTree implements FreeIndex {
  private static final int ROOT = INDEX;
  private static final int LEFT = 0;
  private static final int RIGHT = WORD;
  private static final int MAX_DEPTH = 240;

  private final Tags<?> heap;

  SizeTree(Tags<?> heap) {
    this.heap = heap;
  }

  private static long keyFor(int size, int block) {
    return ((long) size << 32) | block;
  }

  private long keyOf(int node) {
    return keyFor(heap.sizeOf(node), node);
  }

  private static boolean outranks(int a, int b) {
    return isBelow(scramble(b), scramble(a));
  }

  // The offset of the child link under which the key belongs.
  private int linkTowards(int node, long key) {
    return node + (key < keyOf(node) ? LEFT : RIGHT);
  }

  @Override
  public int end() {
    return ROOT + WORD;
  }

  // Parts a subtree into the keys below and above `key`, and hangs them on the two links.
  private void split(int node, long key, int below, int above) {
    for (int depth = 0; node != NONE && depth < MAX_DEPTH; depth++) {
      int onward = linkTowards(node, key);
      if (onward == node + RIGHT) {
        heap.store(below, node);
        below = onward;
      } else {
        heap.store(above, node);
        above = onward;
      }
      node = heap.load(onward);
    }
    heap.store(below, NONE);
    heap.store(above, NONE);
  }

  // The reverse of a split: hangs two subtrees, one wholly below the other, on one link.
  private void join(int link, int below, int above) {
    for (int depth = 0; below != NONE && above != NONE && depth < MAX_DEPTH; depth++) {
      if (outranks(below, above)) {
        heap.store(link, below);
        link = below + RIGHT;
        below = heap.load(link);
      } else {
        heap.store(link, above);
        link = above + LEFT;
        above = heap.load(link);
      }
    }
    heap.store(link, below != NONE ? below : above);
  }

  // The link that holds the block, or would if it were in the tree.
  private int placeOf(int block, long key) {
    int link = ROOT;
    for (int depth = 0; depth < MAX_DEPTH; depth++) {
      int node = heap.load(link);
      if (node == NONE || !outranks(node, block)) break;
      link = linkTowards(node, key);
    }
    return link;
  }

  @Override
  public void insert(int block, int size) {
    long key = keyFor(size, block);
    int link = placeOf(block, key);
    split(heap.load(link), key, block + LEFT, block + RIGHT);
    heap.store(link, block);
  }

  @Override
  public void remove(int block, int size) {
    int link = placeOf(block, keyFor(size, block));
    join(link, heap.load(block + LEFT), heap.load(block + RIGHT));
  }

  int smallestFit(int size) {
    int best = NONE;
    int node = heap.load(ROOT);
    for (int depth = 0; node != NONE && depth < MAX_DEPTH; depth++) {
      boolean fits = heap.sizeOf(node) >= size;
      if (fits) best = node;
      node = heap.load(node + (fits ? LEFT : RIGHT));
    }
    return best;
  }

  // Keys lie strictly between `low` and `high`, so no node is seen twice.
  private boolean isOrdered(int node, int parent, long low, long high, int depth, Tally indexed) {
    if (node == NONE) return true;
    if (depth == MAX_DEPTH || !heap.isPlausible(node)) return false;
    long key = keyOf(node);
    if (key <= low || key >= high || (parent != NONE && !outranks(parent, node))) return false;
    indexed.add(node);
    return isOrdered(heap.load(node + LEFT), node, low, key, depth + 1, indexed)
        && isOrdered(heap.load(node + RIGHT), node, key, high, depth + 1, indexed);
  }

  @Override
  public @Nullable String check(Tally indexed) {
    boolean ordered = isOrdered(heap.load(ROOT), NONE, 0, Long.MAX_VALUE, 0, indexed);
    return ordered ? null : "the tree of free blocks is out of order";
  }
}
