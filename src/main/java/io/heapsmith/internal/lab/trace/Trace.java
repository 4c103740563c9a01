package io.heapsmith.internal.lab.trace;

import java.util.Arrays;

/**
 * Allocator calls, ready to replay. Each names a slot, which holds one block at a time: an
 * allocation fills an empty slot and a free empties it. A free of an empty slot is {@code
 * free(NULL)}.
 */
public final class Trace {
  public static final int ALLOCATE = 0;
  public static final int REALLOCATE = 1;
  public static final int FREE = 2;

  /** Stands for any size of 2 GiB or more. Every allocator must refuse it. */
  public static final int IMPOSSIBLE = Integer.MIN_VALUE;

  public static final int MAX_CALLS = 50_000_000;

  private final String name;
  private final int[] slotsAndKinds;
  private final int[] sizes;
  private final int calls;
  private final int slots;
  private final long peakRequested;
  private final int peakAt;
  private final int oversized;

  private Trace(String name, Builder built) {
    this.name = name;
    this.slotsAndKinds = built.slotsAndKinds;
    this.sizes = built.sizes;
    this.calls = built.calls;
    this.slots = built.slots;
    this.peakRequested = built.peakRequested;
    this.peakAt = built.peakAt;
    this.oversized = built.oversized;
  }

  private Trace(String name, Trace calls) {
    this.name = name;
    this.slotsAndKinds = calls.slotsAndKinds;
    this.sizes = calls.sizes;
    this.calls = calls.calls;
    this.slots = calls.slots;
    this.peakRequested = calls.peakRequested;
    this.peakAt = calls.peakAt;
    this.oversized = calls.oversized;
  }

  public Trace named(String newName) {
    return new Trace(newName, this);
  }

  public String name() {
    return name;
  }

  public int calls() {
    return calls;
  }

  /** One more than the highest slot. */
  public int slots() {
    return slots;
  }

  public int kind(int call) {
    return slotsAndKinds[call] & 3;
  }

  public int slot(int call) {
    return slotsAndKinds[call] >>> 2;
  }

  /** The bytes requested, or {@link #IMPOSSIBLE}; 0 for a free. */
  public int size(int call) {
    return sizes[call];
  }

  /** The most bytes that are live at once, if every possible request is met. */
  public long peakRequested() {
    return peakRequested;
  }

  /** The call that first reaches the peak. */
  public int peakAt() {
    return peakAt;
  }

  /** How many requests are {@link #IMPOSSIBLE}, and so not in the peak. */
  public int oversized() {
    return oversized;
  }

  /** Collects calls, and deals out slots so that there are as few as possible. */
  public static final class Builder {
    /** The slot that is always empty. */
    public static final int NO_SLOT = 0;

    private int[] slotsAndKinds = new int[64];
    private int[] sizes = new int[64];
    private int[] sizeInSlot = new int[64];
    private int[] emptySlots = new int[64];
    private int calls;
    private int slots = 1;
    private int emptyCount;
    private long live;
    private long peakRequested;
    private int peakAt;
    private int oversized;

    /** Returns the new block's slot. */
    public int allocate(long size) {
      int slot = emptyCount > 0 ? emptySlots[--emptyCount] : newSlot();
      add(ALLOCATE, slot, size);
      return slot;
    }

    /** The slot holds a block, and the size is not 0. */
    public void reallocate(int slot, long size) {
      add(REALLOCATE, slot, size);
    }

    /** The slot holds a block, or is {@link #NO_SLOT}. */
    public void free(int slot) {
      add(FREE, slot, 0);
      if (slot != NO_SLOT) {
        emptySlots[emptyCount++] = slot;
      }
    }

    public int calls() {
      return calls;
    }

    int oversized() {
      return oversized;
    }

    public Trace build(String name) {
      return new Trace(name, this);
    }

    private int newSlot() {
      if (slots == sizeInSlot.length) {
        sizeInSlot = grown(sizeInSlot);
        emptySlots = grown(emptySlots);
      }
      return slots++;
    }

    private void add(int kind, int slot, long requested) {
      if (calls == MAX_CALLS) {
        throw new BadInputException("a trace holds at most 50,000,000 calls");
      }
      if (calls == sizes.length) {
        slotsAndKinds = grown(slotsAndKinds);
        sizes = grown(sizes);
      }
      int size = requested >= 0 && requested <= Integer.MAX_VALUE ? (int) requested : IMPOSSIBLE;
      slotsAndKinds[calls] = slot << 2 | kind;
      sizes[calls] = size;
      if (size == IMPOSSIBLE) {
        oversized++;
      } else {
        live += (long) size - sizeInSlot[slot];
        sizeInSlot[slot] = size;
      }
      if (live > peakRequested) {
        peakRequested = live;
        peakAt = calls;
      }
      calls++;
    }

    private static int[] grown(int[] values) {
      return Arrays.copyOf(values, Math.min(2 * values.length, MAX_CALLS + 1));
    }
  }
}
