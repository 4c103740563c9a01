package io.heapsmith.internal.pool;

import org.jspecify.annotations.Nullable;

/** A run of whole pages. The spans of one mapping tile it, and are linked in address order. */
final class Span extends SizeIndex.Entry<Span> {
  enum State {
    /** A region or a large block. */
    USED,
    /** Free, and perhaps in memory, so it is charged. */
    IDLE,
    /** Like IDLE, but the system would not take it back. */
    STUCK,
    /** Free, and not in memory. */
    CLEAN
  }

  /** The number of the arena whose lock guards it. */
  final int arena;

  long start;
  long size;
  State state;
  @Nullable Span before;
  @Nullable Span after;

  /** Whether its block has grown, so that others should leave it room. */
  boolean growing;

  /** Whether most of it was clean when it was taken. */
  boolean fresh;

  Span(int arena, long start, long size, State state) {
    this.arena = arena;
    this.start = start;
    this.size = size;
    this.state = state;
  }

  boolean isFreeAndCharged() {
    return state == State.IDLE || state == State.STUCK;
  }

  /** Keeps the first bytes, and returns the rest as a span in the same state. */
  Span split(long kept) {
    Span rest = new Span(arena, start + kept, size - kept, state);
    rest.before = this;
    rest.after = after;
    if (after != null) after.before = rest;
    after = rest;
    size = kept;
    return rest;
  }

  void absorb(Span follower) {
    size += follower.size;
    after = follower.after;
    if (after != null) after.before = this;
  }
}
