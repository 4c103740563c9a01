package io.heapsmith.internal.slab;

/** Stamps, by which a stale handle is told from a live one. C: stamps.h. */
public final class Stamps {
  public static final int STAMP_SHIFT = 44;
  public static final int STAMP_MASK = (1 << 20) - 1;
  public static final int WORN = 1 << 16;

  private Stamps() {}

  public static int nextStamp(int stamp) {
    return (stamp & ~(WORN - 1)) | ((stamp & (WORN - 1)) + 1);
  }

  /** A state that starts in this page is going away, with this stamp. */
  public static void rememberStamp(SlabSpace space, int number, int stamp) {
    long at = space.stampAt(number);
    if (stamp > space.getInt(at)) space.putInt(at, stamp);
  }

  public static long firstStamp(SlabSpace space, int number) {
    long at = space.stampAt(number);
    int stamp = space.getInt(at);
    if ((stamp & WORN) != 0) space.putInt(at, ((stamp | (WORN - 1)) + 1) & STAMP_MASK);
    return space.getInt(at);
  }
}
