package io.heapsmith;

import java.util.Locale;

/** How a heap finds room for a block. When in doubt, pick {@link #HYBRID}. */
public enum Algorithm {
  // In the order of heapsmith_algorithm.

  /** The lowest free block that fits. */
  FIRST_FIT(44),
  /** First fit, starting after the last allocation and wrapping round. */
  NEXT_FIT(44),
  /** The smallest free block that fits; the lowest on a tie. */
  BEST_FIT(44),
  /** The largest free block; the lowest on a tie. */
  WORST_FIT(44),
  /** Best fit with the least bookkeeping, for tiny heaps. Unaligned unless asked; linear time. */
  COMPACT(4),
  /** Pages of power-of-two slots, with no block headers. */
  MCKUSICK_KARELS(8192),
  /** Two-level segregated fit, in constant time. */
  TLSF(188),
  /** Pages of slots for small blocks, segregated fit for the rest, and caches in front of both. */
  HYBRID(4096),
  /** Slabs of equal slots and runs of pages, with every record apart from the blocks. */
  SLAB(12_288);

  private final int smallestCapacity;

  Algorithm(int smallestCapacity) {
    this.smallestCapacity = smallestCapacity;
  }

  /** {@return the fewest bytes that a heap of this algorithm works in} */
  public long smallestCapacity() {
    return smallestCapacity;
  }

  /** {@return the name that the command line uses, such as {@code best-fit}} */
  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
