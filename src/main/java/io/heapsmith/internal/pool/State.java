package io.heapsmith.internal.pool;

import static io.heapsmith.internal.slab.SlabSpace.CACHED;
import static io.heapsmith.internal.slab.SlabSpace.LIVE;
import static io.heapsmith.internal.slab.SlabSpace.USE_MASK;
import static io.heapsmith.internal.slab.Stamps.STAMP_SHIFT;

import io.heapsmith.internal.slab.Stamps;

/**
 * The one word that says whether a block is live, and a handle's part in it.
 *
 * <pre>
 * handle  | stamp: 20 | place: 44                                                   |
 * state   | stamp: 20 | tag: 21 | size: 17 | alignment: 3 | sampled: 1 | use: 2     |
 * </pre>
 *
 * <p>The tag mixes the allocator's number with the place, so a state answers to only one handle of
 * one allocator. A large block's size is what it leaves unused of its last page.
 */
final class State {
  static final long PLACE = (1L << STAMP_SHIFT) - 1;
  static final long SAMPLED = 1 << 2;

  /** The highest number that a tag can hold, which no allocator is given. */
  static final int NO_TENANT = (1 << 21) - 1;

  private static final int ALIGNMENT_SHIFT = 3;
  private static final int SIZE_SHIFT = 6;
  private static final int TAG_SHIFT = 23;
  private static final long SIZE = (1L << TAG_SHIFT) - (1L << SIZE_SHIFT);
  private static final long TAG = PLACE & -(1L << TAG_SHIFT);
  private static final long IDENTITY = ~PLACE | TAG | USE_MASK;

  private State() {}

  static long tagOf(int tenant) {
    return (long) tenant << TAG_SHIFT;
  }

  /** What every live state of a handle has in common. */
  static long live(long handle, long tag) {
    return (handle & ~PLACE) | ((handle << (TAG_SHIFT - 4) ^ tag) & TAG) | LIVE;
  }

  static boolean isLive(long state, long handle, long tag) {
    return (state & IDENTITY) == live(handle, tag);
  }

  /** The bits for a size and an alignment; 2048 is kept as 4096. */
  static long details(int size, int alignment) {
    int code = Math.min(Math.max(Integer.numberOfTrailingZeros(alignment) - 4, 0), 7);
    return (long) size << SIZE_SHIFT | code << ALIGNMENT_SHIFT;
  }

  static int size(long state) {
    return (int) ((state & SIZE) >>> SIZE_SHIFT);
  }

  static long withSize(long state, long size) {
    return (state & ~SIZE) | size << SIZE_SHIFT;
  }

  static int alignment(long state) {
    int code = (int) (state >>> ALIGNMENT_SHIFT) & 7;
    return code == 7 ? 4096 : 16 << code;
  }

  /** The handle that the slot will have when it is next live. */
  static long successor(long handle) {
    return (long) Stamps.nextStamp((int) (handle >>> STAMP_SHIFT)) << STAMP_SHIFT
        | (handle & PLACE);
  }

  static long cached(long successor) {
    return (successor & ~PLACE) | CACHED;
  }
}
