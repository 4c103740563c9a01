package io.heapsmith.internal.pool;

import static io.heapsmith.internal.slab.Classes.SMALLEST_SLOT;
import static io.heapsmith.internal.slab.SlabSpace.CACHED;
import static io.heapsmith.internal.slab.SlabSpace.LIVE;
import static io.heapsmith.internal.slab.SlabSpace.USE_MASK;
import static io.heapsmith.internal.slab.Stamps.STAMP_SHIFT;

import io.heapsmith.internal.slab.Stamps;

/**
 * The one word that says whether a block is live, and a handle's part in it.
 *
 * <pre>
 * handle  | stamp: 20 | place: 44                                               |
 * state   | stamp: 20 | size: 17 | alignment: 3 | tag: 21 | sampled: 1 | use: 2 |
 * </pre>
 *
 * <p>The tag mixes the allocator's number with the low bits of the place, so a state answers to
 * only one handle of one allocator. A large block's size is what it leaves unused of its last page.
 */
final class State {
  static final long PLACE = (1L << STAMP_SHIFT) - 1;
  static final long SAMPLED = 1 << 2;

  /** The highest number that a tag can hold, which no allocator is given. */
  static final int NO_TENANT = (1 << 21) - 1;

  private static final int TAG_SHIFT = 3;
  private static final int ALIGNMENT_SHIFT = 24;
  private static final int SIZE_SHIFT = 27;
  private static final long SIZE = PLACE & -(1L << SIZE_SHIFT);
  private static final long IDENTITY = ~PLACE | (long) NO_TENANT << TAG_SHIFT | USE_MASK;
  private static final long WORN = (long) Stamps.WORN << STAMP_SHIFT;

  private State() {}

  /** What an allocator mixes into a handle to make its live state. */
  static long keyOf(int tenant) {
    return (long) tenant << TAG_SHIFT | LIVE;
  }

  /** For a handle from the core. */
  static long live(long handle, long key) {
    return (handle & IDENTITY) ^ key;
  }

  static boolean isLive(long state, long handle, long key) {
    return (((handle & -SMALLEST_SLOT) ^ key ^ state) & IDENTITY) == 0;
  }

  static boolean isLiveAndNoSample(long state, long handle, long key) {
    return (((handle & -SMALLEST_SLOT) ^ key ^ state) & (IDENTITY | SAMPLED)) == 0;
  }

  /** The bits for a size and an alignment; 2048 is kept as 4096. */
  static long details(long size, int alignment) {
    int code = Math.min(Math.max(Integer.numberOfTrailingZeros(alignment) - 4, 0), 7);
    return size << SIZE_SHIFT | code << ALIGNMENT_SHIFT;
  }

  static long size(long state) {
    return state << (Long.SIZE - STAMP_SHIFT) >>> (Long.SIZE - STAMP_SHIFT + SIZE_SHIFT);
  }

  static long withSize(long state, long size) {
    return (state & ~SIZE) | size << SIZE_SHIFT;
  }

  static int alignment(long state) {
    int code = (int) (state >>> ALIGNMENT_SHIFT) & 7;
    return code == 7 ? 4096 : 16 << code;
  }

  /** The handle that the slot will have when it is next live, as {@link Stamps#nextStamp} says. */
  static long successor(long handle) {
    long worn = handle & WORN;
    return (handle - worn + (1L << STAMP_SHIFT)) | worn;
  }

  static long cached(long successor) {
    return successor | CACHED;
  }
}
