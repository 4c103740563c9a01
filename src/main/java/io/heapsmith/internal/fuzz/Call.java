package io.heapsmith.internal.fuzz;

/**
 * One step of a scenario. An id names a block. Any call may follow any other, so that a scenario
 * can be shrunk by leaving calls out: a call that makes no sense just then is skipped.
 *
 * @param extra the alignment, the count, or unused: see each kind
 */
public record Call(Kind kind, int id, long size, long extra) {
  /** Ids are below this. */
  public static final int IDS = 8192;

  public static final int LARGEST_BATCH = 64;

  /** What a call does. */
  public enum Kind {
    ALLOCATE,
    /** Allocates if the id is not live. */
    REALLOCATE,
    FREE,
    /**
     * Frees {@code size} bytes past where the id's block is or last was, unless a block starts
     * there.
     */
    BAD_FREE,
    /** At the alignment {@code extra}. */
    ALLOCATE_ALIGNED,
    /** At the alignment {@code extra}. */
    REALLOCATE_ALIGNED,
    /** Of {@code extra} elements. */
    ALLOCATE_ZEROED,
    /** For {@code extra} ids from this one, with sizes that rise by one from {@code size}. */
    ALLOCATE_BATCH,
    /** Of {@code extra} ids from this one. */
    FREE_BATCH,
    TRIM,
    /** C takes over the twin's region, and the twin C's. */
    HAND_OVER
  }
}
