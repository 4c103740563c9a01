package io.heapsmith.internal.lab.fuzz;

import io.heapsmith.internal.lab.fuzz.Call.Kind;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.LongStream;

/**
 * Makes scenarios from a seed. Each has habits of its own, in sizes and in when it frees, since
 * faults hide in states that an even mix of everything never reaches.
 */
public final class Generator {
  /** Which calls a subject can take. */
  public enum Repertoire {
    /** As a plug-in, but no size is negative. */
    JAVA,
    PLUG_IN,
    PLUG_IN_WITH_BAD_FREES,
    EVERYTHING
  }

  /** Sizes that wrap round to something small if they are rounded up or cut to 32 bits. */
  private static final long[] HUGE = {
    -1,
    -4,
    -8,
    -16,
    -4096,
    Long.MAX_VALUE,
    Long.MIN_VALUE,
    (1L << 62) + 8,
    (1L << 48) + 16,
    (1L << 32) + 8,
    (1L << 32) - 4,
    1L << 31,
    Integer.MAX_VALUE
  };

  /**
   * The first few of HUGE are more than any address space; an allocator with its own pages could
   * meet the rest.
   */
  private static final int BEYOND_ANY_MACHINE = 9;

  private final SplittableRandom random;
  private final Repertoire repertoire;
  private final int[] live = new int[Call.IDS];
  private int liveCount;
  private int nextId;
  private int sizeBits;
  private long[] favourites = {};

  public Generator(long seed, Repertoire repertoire) {
    this.random = new SplittableRandom(seed);
    this.repertoire = repertoire;
  }

  /** A size from {@code smallest} to about {@code largest}, most often a small one. */
  public int heapSize(int smallest, int largest) {
    return smallest
        + random.nextInt(1 << random.nextInt(32 - Integer.numberOfLeadingZeros(largest)));
  }

  public Scenario scenario(int heap, int length) {
    sizeBits = 1 + random.nextInt(Math.min(32 - Integer.numberOfLeadingZeros(heap), 22));
    favourites = LongStream.generate(this::anySize).limit(random.nextInt(6)).toArray();
    liveCount = 0;
    nextId = 0;
    List<Call> calls = new ArrayList<>(length);
    while (calls.size() < length) {
      // Phases fill the heap, churn it and drain it.
      int percentFrees = new int[] {5, 30, 50, 50, 90}[random.nextInt(5)];
      int order = random.nextInt(4);
      for (int left = 1 + random.nextInt(1 + length / 3);
          left > 0 && calls.size() < length;
          left--) {
        calls.add(next(percentFrees, order));
      }
    }
    return new Scenario(heap, calls);
  }

  /** The earlier ones come up more often. */
  <T> T oneOf(List<T> choices) {
    return choices.get(random.nextInt(1 + random.nextInt(choices.size())));
  }

  /**
   * A scenario of up to 2^{@code lengthBits} calls that then frees every block, and asks for half
   * of the {@code largest} that the new heap could give.
   */
  Scenario tidyScenario(int heap, long largest, int lengthBits) {
    List<Call> calls =
        new ArrayList<>(scenario(heap, 1 << random.nextInt(3, lengthBits + 1)).calls());
    while (liveCount > 0) calls.add(freeOf(random.nextInt(liveCount)));
    calls.add(Call.allocate(nextId, largest / 2));
    calls.add(Call.free(nextId));
    return new Scenario(heap, calls);
  }

  private Call freeOf(int index) {
    int id = live[index];
    live[index] = live[--liveCount];
    return Call.free(id);
  }

  private Call next(int percentFrees, int order) {
    int roll = random.nextInt(100);
    if (roll < 2 && repertoire.compareTo(Repertoire.PLUG_IN_WITH_BAD_FREES) >= 0) return badFree();
    if (roll < 14 && repertoire == Repertoire.EVERYTHING) return special(roll);
    if (roll >= 88 && liveCount > 0) return new Call(Kind.REALLOCATE, anyLive(), size(), 0);
    if (liveCount == live.length || (liveCount > 0 && random.nextInt(100) < percentFrees)) {
      return freeOf(order == 0 ? liveCount - 1 : order == 1 ? 0 : random.nextInt(liveCount));
    }
    return Call.allocate(newId(), size());
  }

  private Call badFree() {
    long distance =
        switch (random.nextInt(5)) {
          case 0, 1 -> 0;
          case 2 -> 16L * random.nextInt(-4, 9);
          case 3 -> random.nextInt(-8, 40);
          default -> repertoire == Repertoire.EVERYTHING ? HUGE[random.nextInt(HUGE.length)] : 8;
        };
    return new Call(
        Kind.BAD_FREE, Math.floorMod(nextId - 1 - random.nextInt(16), Call.IDS), distance, 0);
  }

  private Call special(int roll) {
    int alignment = 1 << random.nextInt(13);
    if (roll < 6) return new Call(Kind.ALLOCATE_ALIGNED, newId(), size(), alignment);
    if (roll < 9) return new Call(Kind.REALLOCATE_ALIGNED, anyLive(), size(), alignment);
    if (roll < 12)
      return new Call(
          Kind.ALLOCATE_ZEROED,
          newId(),
          size(),
          random.nextInt(30) == 0 ? size() : random.nextInt(3));
    int count = random.nextInt(random.nextInt(10) == 0 ? Call.LARGEST_BATCH : 4);
    if (roll == 12) {
      int first = nextId;
      for (int i = 0; i < count; i++) newId();
      return new Call(Kind.ALLOCATE_BATCH, first, size(), count);
    }
    return switch (random.nextInt(12)) {
      case 0 -> new Call(Kind.TRIM, 0, 0, 0);
      case 1 -> new Call(Kind.HAND_OVER, 0, 0, 0);
      default -> new Call(Kind.FREE_BATCH, anyLive(), 0, count);
    };
  }

  private int newId() {
    int id = nextId;
    nextId = (nextId + 1) % Call.IDS;
    if (liveCount < live.length) live[liveCount++] = id;
    return id;
  }

  private int anyLive() {
    return liveCount == 0 ? 0 : live[random.nextInt(liveCount)];
  }

  private long size() {
    int roll = random.nextInt(200);
    if (roll == 0) return hugeSize();
    if (roll < 3) return 0;
    return roll < 140 && favourites.length > 0
        ? favourites[random.nextInt(favourites.length)]
        : anySize();
  }

  private long hugeSize() {
    if (repertoire == Repertoire.EVERYTHING) return HUGE[random.nextInt(HUGE.length)];
    long size = HUGE[random.nextInt(BEYOND_ANY_MACHINE)];
    return repertoire == Repertoire.JAVA ? size & Long.MAX_VALUE : size;
  }

  // Classes end at powers of two, at 16ths of them and at multiples of 16, less any header.
  private long anySize() {
    int bits = 1 + random.nextInt(sizeBits);
    int size = 1 + random.nextInt(1 << bits);
    int edge =
        switch (random.nextInt(4)) {
          case 0 -> 1 << bits;
          case 1 -> size & -Math.max(16, Integer.highestOneBit(size) / 16);
          case 2 -> size & -16;
          default -> 0;
        };
    return edge == 0 ? size : Math.max(1, edge - 4 * random.nextInt(3) + random.nextInt(-1, 2));
  }
}
