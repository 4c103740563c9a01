package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Span.State.CLEAN;
import static io.heapsmith.internal.pool.Span.State.IDLE;
import static io.heapsmith.internal.pool.Span.State.STUCK;
import static io.heapsmith.internal.pool.Span.State.USED;
import static java.util.Objects.requireNonNull;

import io.heapsmith.internal.binding.AddressSpace;
import io.heapsmith.internal.binding.Pages;
import org.jspecify.annotations.Nullable;

/**
 * One arena's runs of pages: it splits them, merges them and grows them in place. The root budget
 * is charged for every span that is not clean. Sizes are whole pages.
 */
final class Spans {
  private static final int PAGE = Pages.pageSize();
  // Giving this much back holds the lock for about a millisecond.
  private static final long RELEASE_STEP = 8 << 20;

  private final int arena;
  private final AddressSpace space;
  private final Budget budget;
  private final SizeIndex<Span> idle = new SizeIndex<>();
  private final SizeIndex<Span> stuck = new SizeIndex<>();
  private final SizeIndex<Span> clean = new SizeIndex<>();
  private final Decay decay = new Decay();
  private long idleBytes;
  private long stuckBytes;

  Spans(int arena, AddressSpace space, Budget budget) {
    this.arena = arena;
    this.space = space;
    this.budget = budget;
  }

  /** Read with no lock, it is a hint. */
  long idleBytes() {
    return idleBytes;
  }

  /** Likewise. */
  long reusableBytes() {
    return idleBytes + stuckBytes;
  }

  /** Takes pages that are in memory already, from a free span of at least {@code room} bytes. */
  synchronized @Nullable Span reuse(long size, long room) {
    Span free = idle.atLeast(room / PAGE);
    if (free == null) free = stuck.atLeast(room / PAGE);
    return free == null ? null : claim(pastGap(free, room), size);
  }

  /** Takes pages that are mostly new. Returns null if the budget or the system refuses. */
  synchronized @Nullable Span takeNew(long size, long room) {
    if (!space.isPaged()) return addMapping(size) != null ? reuse(size, size) : null;
    if (size > budget.headroom() + reusableBytes()) return null;
    Span free = findClean(size, room);
    if (free == null) return null;
    Span lead = free.before;
    boolean useLead = lead != null && lead.isFreeAndCharged() && growingBefore(lead) == null;
    return claim(useLead ? requireNonNull(lead) : pastGap(free, Math.min(room, free.size)), size);
  }

  /** Takes clean pages, and charges nobody. */
  synchronized @Nullable Span takeUncharged(long size) {
    Span free = findClean(size, 2 * size);
    return free == null ? null : useFirst(free, size);
  }

  private @Nullable Span findClean(long size, long room) {
    Span free = clean.atLeast(room / PAGE);
    if (free == null) free = addMapping(size);
    return free != null ? free : clean.atLeast(size / PAGE);
  }

  private @Nullable Span addMapping(long size) {
    AddressSpace.Mapping mapping = space.map(size);
    if (mapping == null) return null;
    Span span = new Span(arena, mapping.start(), mapping.size(), space.isPaged() ? CLEAN : IDLE);
    // A space that is not paged keeps within the limit by itself.
    if (span.state == IDLE && !budget.charge(span.size)) budget.admit(span.size);
    enter(span);
    return span;
  }

  private static @Nullable Span growingBefore(Span free) {
    Span before = free.before;
    if (before != null && before.state != USED) before = before.before;
    return before != null && before.state == USED && before.growing ? before : null;
  }

  // Without a gap, two blocks that grow by turns would be copied at every step.
  private Span pastGap(Span free, long room) {
    Span growing = growingBefore(free);
    long gap = growing == null ? 0 : Math.min(growing.size, free.size - room);
    if (gap == 0) return free;
    leave(free);
    Span rest = free.split(gap);
    enter(free);
    enter(rest);
    return rest;
  }

  /** Adds the free pages that follow a span to it. */
  synchronized boolean grow(Span span, long size) {
    span.growing = true;
    Span more = span.after == null ? null : claim(span.after, size - span.size);
    if (more != null) span.absorb(more);
    return more != null;
  }

  synchronized boolean hasRoomToGrow(Span span, long size) {
    return cleanBytesFrom(span.after, size - span.size) >= 0;
  }

  /** How many of the {@code size} bytes from a span's start are clean; -1 unless all are free. */
  private static long cleanBytesFrom(@Nullable Span first, long size) {
    long cleanBytes = 0;
    for (Span span = first; size > 0; size -= span.size, span = span.after) {
      if (span == null || span.state == USED) return -1;
      if (span.state == CLEAN) cleanBytes += Math.min(size, span.size);
    }
    return cleanBytes;
  }

  private @Nullable Span claim(Span first, long size) {
    long cleanBytes = cleanBytesFrom(first, size);
    if (cleanBytes < 0 || !budget.charge(cleanBytes)) return null;
    Span span = useFirst(first, size);
    while (span.size < size) span.absorb(useFirst(requireNonNull(span.after), size - span.size));
    span.fresh = cleanBytes > size / 2;
    decay.fellTo(idleBytes);
    if (cleanBytes > 0) Events.grew(cleanBytes, budget.held());
    return span;
  }

  private Span useFirst(Span free, long most) {
    leave(free);
    if (free.size > most) enter(free.split(most));
    free.state = USED;
    free.growing = false;
    return free;
  }

  synchronized void shrink(Span span, long size) {
    free(span.split(size), IDLE);
  }

  /** The state says whether its pages are still charged, or have been given back. */
  synchronized void free(Span span, Span.State state) {
    span.state = state;
    Span after = span.after;
    if (after != null && mayMerge(span, after)) {
      leave(after);
      span.absorb(after);
    }
    Span before = span.before;
    if (before != null && mayMerge(span, before)) {
      leave(before);
      before.absorb(span);
      before.state = state;
      enter(before);
    } else {
      enter(span);
    }
  }

  private static boolean mayMerge(Span freed, Span neighbour) {
    return freed.state == CLEAN ? neighbour.state == CLEAN : neighbour.isFreeAndCharged();
  }

  /** Returns how many bytes {@link Decay} wants given back. */
  synchronized long tick() {
    return decay.tick(idleBytes);
  }

  synchronized void retryStuck() {
    for (Span span; (span = stuck.largest()) != null; ) {
      leave(span);
      free(span, IDLE);
    }
  }

  /** Gives idle pages to the system. Returns how many bytes it tried, and so are idle no longer. */
  long release(long bytes) {
    // Requests take the smallest span that fits, from its start: the end of the largest is the
    // oldest.
    return release(bytes, SizeIndex::largest);
  }

  /** A request has passed over the idle spans, of which the smallest are the least use. */
  void releaseAfterMiss(long size) {
    release(Decay.afterMiss(size, idleBytes, budget.held()), SizeIndex::smallest);
  }

  private long release(long bytes, Choice choice) {
    long tried = 0;
    for (long step; tried < bytes && (step = releaseStep(bytes - tried, choice)) > 0; )
      tried += step;
    return tried;
  }

  private interface Choice {
    @Nullable Span from(SizeIndex<Span> idle);
  }

  private synchronized long releaseStep(long wanted, Choice choice) {
    Span span = choice.from(idle);
    if (span == null) return 0;
    leave(span);
    long step = (Math.min(wanted, Math.max(RELEASE_STEP, span.size / 16)) + PAGE - 1) & -PAGE;
    if (space.isPaged() && step < span.size) {
      Span kept = span;
      span = kept.split(kept.size - step);
      enter(kept);
    }
    long size = span.size;
    decay.fellTo(idleBytes);
    if (!space.release(span.start, size)) {
      span.state = STUCK;
      enter(span);
      return size;
    }
    budget.refund(size);
    Events.gaveBack(size, budget.held());
    if (space.isPaged()) free(span, CLEAN);
    return size;
  }

  private void enter(Span free) {
    indexOf(free).put(free, free.size / PAGE);
    count(free, free.size);
  }

  private void leave(Span free) {
    indexOf(free).remove(free);
    count(free, -free.size);
  }

  private SizeIndex<Span> indexOf(Span free) {
    return free.state == IDLE ? idle : free.state == CLEAN ? clean : stuck;
  }

  private void count(Span free, long bytes) {
    if (free.state == IDLE) idleBytes += bytes;
    if (free.state == STUCK) stuckBytes += bytes;
  }
}
