package io.heapsmith.internal.lab.fuzz;

import java.util.List;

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

  static Call allocate(int id, long size) {
    return new Call(Kind.ALLOCATE, id, size, 0);
  }

  static Call free(int id) {
    return new Call(Kind.FREE, id, 0, 0);
  }

  Call withSize(long other) {
    return new Call(kind, id, other, extra);
  }

  /** How many bytes it asks for; negative if that is more than a long holds. */
  long bytes() {
    return kind == Kind.ALLOCATE_ZEROED
        ? (overflows() ? -1 : size * extra)
        : isRequest() ? size : 0;
  }

  boolean isRequest() {
    return kind == Kind.ALLOCATE || kind == Kind.REALLOCATE || kind == Kind.ALLOCATE_ZEROED;
  }

  /** Whether it is a calloc whose count times size wraps round. */
  boolean overflows() {
    return kind == Kind.ALLOCATE_ZEROED
        && extra != 0
        && Long.compareUnsigned(size, Long.divideUnsigned(-1, extra)) > 0;
  }

  Call withId(int other) {
    return new Call(kind, other, size, extra);
  }

  /** The numbers that follow a call's word in a reproducer. */
  enum Operand {
    ID,
    SIZE,
    DISTANCE,
    ALIGNMENT,
    ELEMENTS,
    COUNT
  }

  /** What a call does. The first four are in the order of native/lab/journal.h. */
  public enum Kind {
    ALLOCATE("alloc"),
    /** Allocates if the id is not live. */
    REALLOCATE("realloc"),
    FREE("free"),
    /**
     * Frees {@code size} bytes past where the id's block is or last was, unless a block starts
     * there.
     */
    BAD_FREE("bad-free"),
    /** At the alignment {@code extra}. */
    ALLOCATE_ALIGNED("alloc-aligned"),
    /** At the alignment {@code extra}. */
    REALLOCATE_ALIGNED("realloc-aligned"),
    /** Of {@code extra} elements. */
    ALLOCATE_ZEROED("alloc-zeroed"),
    /** For {@code extra} ids from this one, with sizes that rise by one from {@code size}. */
    ALLOCATE_BATCH("alloc-batch"),
    /** Of {@code extra} ids from this one. */
    FREE_BATCH("free-batch"),
    TRIM("trim"),
    /** C takes over the twin's region, and the twin C's. */
    HAND_OVER("hand-over");

    final String word;

    Kind(String word) {
      this.word = word;
    }

    /** Whether any allocator can take it, and not only ours. */
    boolean isBasic() {
      return compareTo(BAD_FREE) <= 0;
    }

    /** A kind that is easier to read and may do as well, or else this one. */
    Kind plainer() {
      return switch (this) {
        case REALLOCATE, ALLOCATE_ALIGNED, ALLOCATE_ZEROED, ALLOCATE_BATCH -> ALLOCATE;
        case REALLOCATE_ALIGNED -> REALLOCATE;
        case FREE_BATCH -> FREE;
        default -> this;
      };
    }

    List<Operand> operands() {
      return switch (this) {
        case ALLOCATE, REALLOCATE -> List.of(Operand.ID, Operand.SIZE);
        case FREE -> List.of(Operand.ID);
        case BAD_FREE -> List.of(Operand.ID, Operand.DISTANCE);
        case ALLOCATE_ALIGNED, REALLOCATE_ALIGNED ->
            List.of(Operand.ID, Operand.SIZE, Operand.ALIGNMENT);
        case ALLOCATE_ZEROED -> List.of(Operand.ID, Operand.SIZE, Operand.ELEMENTS);
        case ALLOCATE_BATCH -> List.of(Operand.ID, Operand.SIZE, Operand.COUNT);
        case FREE_BATCH -> List.of(Operand.ID, Operand.COUNT);
        case TRIM, HAND_OVER -> List.of();
      };
    }
  }
}
