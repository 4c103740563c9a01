package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Span.State.CLEAN;
import static io.heapsmith.internal.pool.Span.State.IDLE;

import io.heapsmith.internal.binding.AddressSpace;
import io.heapsmith.internal.binding.Pages;
import io.heapsmith.internal.binding.Ranges;
import org.jspecify.annotations.Nullable;

/** One front's way to pages: it takes them from the arenas, and charges its allocator's budget. */
final class Supply {
  static final int PAGE = Pages.pageSize();

  private static final long LARGEST_MOVE_STEP = 1 << 20;

  final AddressSpace space;
  final HeapMaker heaps;
  private final Arenas arenas;
  private final Spans home;
  private final Budget budget;

  Supply(Arenas arenas, int number, Budget budget) {
    this.space = arenas.space;
    this.heaps = arenas.heaps;
    this.arenas = arenas;
    this.home = arenas.numbered(number);
    this.budget = budget;
  }

  static long wholePages(long bytes) {
    return (bytes + PAGE - 1) & -PAGE;
  }

  /** The most that could be taken now. */
  long available() {
    return Math.min(budget.headroomBelowRoot(), arenas.available()) & -PAGE;
  }

  /** A span for a block that is {@code growing} has free pages after it, if that can be. */
  @Nullable Span take(long size, boolean growing) {
    if (!budget.chargeBelowRoot(size)) return null;
    Span span = arenas.take(home, size, growing ? 2 * size : size);
    settle(size, span != null);
    if (span != null) span.growing = growing;
    return span;
  }

  private boolean settle(long bytes, boolean rootAgreed) {
    if (rootAgreed) budget.confirmBelowRoot();
    else budget.refundBelowRoot(bytes);
    return rootAgreed;
  }

  /** Resizes a span in place. */
  boolean resize(Span span, long size) {
    long more = size - span.size;
    if (more == 0) return true;
    if (more < 0) {
      arenas.homeOf(span).shrink(span, size);
      budget.refundBelowRoot(-more);
      return true;
    }
    return budget.chargeBelowRoot(more) && settle(more, arenas.grow(span, size));
  }

  /** Frees a span, of which {@code released} bytes have been given back. */
  void free(Span span, long released) {
    long held = span.size - released;
    budget.refundBelowRoot(held);
    boolean clean = released > 0 && space.release(span.start, span.size);
    if (clean) arenas.budget.refund(held);
    else if (released > 0) arenas.budget.admit(released);
    arenas.homeOf(span).free(span, clean ? CLEAN : IDLE);
  }

  /** Stops counting pages of a used span that have been given back. */
  void refund(long bytes) {
    budget.refundBelowRoot(bytes);
    arenas.budget.refund(bytes);
    if (bytes > 0) Events.gaveBack(bytes, arenas.budget.held());
  }

  /** Counts them again, before they are touched. */
  boolean charge(long bytes) {
    if (!budget.chargeBelowRoot(bytes) || !settle(bytes, arenas.charge(bytes))) return false;
    Events.grew(bytes, arenas.budget.held());
    return true;
  }

  /**
   * Moves a span's bytes to a larger one where the limit has no room for both, by giving each piece
   * back as soon as it is copied. Returns null, with nothing changed, if that is too much as well.
   */
  @Nullable Span moveInSteps(Span old, long size) {
    long step = Math.min(LARGEST_MOVE_STEP, wholePages(old.size / 32));
    long more = size - old.size + step;
    if (more > available() || !space.isPaged() || !space.canRelease(old.start, old.size))
      return null;
    if (!charge(more)) return null;
    Span moved = home.takeUncharged(size);
    if (moved == null) {
      refund(more);
      return null;
    }
    boolean clean = true;
    for (long done = 0; done < old.size; done += step) {
      long piece = Math.min(step, old.size - done);
      Ranges.copy(space, old.start + done, space, moved.start + done, piece);
      clean &= space.release(old.start + done, piece);
    }
    if (!clean) arenas.budget.admit(old.size);
    arenas.homeOf(old).free(old, clean ? CLEAN : IDLE);
    refund(step);
    moved.growing = true;
    return moved;
  }
}
