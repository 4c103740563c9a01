package io.heapsmith.internal.pool;

import io.heapsmith.internal.binding.AddressSpace;
import io.heapsmith.internal.binding.BufferSpace;
import io.heapsmith.internal.binding.CApi;
import io.heapsmith.internal.binding.MappedSpace;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * All the pages of one tree of allocators, in several sets of {@link Spans} so that threads rarely
 * meet. Idle pages are used first, from any arena, and go back when the limit needs their room.
 */
final class Arenas {
  private static final int MOST = Math.min(32, 4 * Runtime.getRuntime().availableProcessors());

  final AddressSpace space;
  final Budget budget;
  final HeapMaker heaps;
  private volatile Spans[] all = {};

  Arenas(Budget root) {
    budget = root;
    space = CApi.problem() == null ? new MappedSpace(root.limit) : new BufferSpace(root.limit);
    heaps = new HeapMaker(space);
  }

  /** Different numbers give different arenas, while there are enough. */
  Spans numbered(int number) {
    int arena = space.isPaged() ? number % MOST : 0;
    return arena < all.length ? all[arena] : addUpTo(arena);
  }

  private synchronized Spans addUpTo(int arena) {
    Spans[] grown = Arrays.copyOf(all, Math.max(all.length, arena + 1));
    for (int i = all.length; i <= arena; i++) grown[i] = new Spans(i, space, budget);
    all = grown;
    return grown[arena];
  }

  Spans homeOf(Span span) {
    return all[span.arena];
  }

  /** The most that could be taken now. */
  long available() {
    long reusable = 0;
    for (Spans spans : all) reusable += spans.reusableBytes();
    return Math.min(budget.headroom(), Long.MAX_VALUE - reusable) + reusable;
  }

  /** Takes {@code size} bytes, if it can from a free span of {@code room}. */
  @Nullable Span take(Spans home, long size, long room) {
    Span span = home.reuse(size, room);
    return span != null ? span : OutOfLine.call(() -> takeElsewhere(home, size, room));
  }

  private @Nullable Span takeElsewhere(Spans home, long size, long room) {
    Span span = null;
    for (Spans other : all) {
      if (other != home && other.reusableBytes() >= room) span = other.reuse(size, room);
      if (span != null) return span;
    }
    while (span == null && size <= available()) {
      span = home.takeNew(size, room);
      if (span == null && !makeRoom(size)) break;
    }
    if (span != null && space.isPaged()) home.releaseAfterMiss(size);
    return span == null && room > size ? take(home, size, size) : span;
  }

  boolean grow(Span span, long size) {
    Spans home = homeOf(span);
    while (!home.grow(span, size)) {
      long more = size - span.size;
      if (!home.hasRoomToGrow(span, size) || more > available() || !makeRoom(more)) return false;
    }
    return true;
  }

  /** Charges pages that lie inside a used span. */
  boolean charge(long bytes) {
    while (!budget.charge(bytes)) {
      if (bytes > available() || !makeRoom(bytes)) return false;
    }
    return true;
  }

  /** Gives idle pages back so that more can be charged. Returns false if that cannot help. */
  private boolean makeRoom(long bytes) {
    long lacking = bytes - budget.headroom();
    if (lacking <= 0) return false;
    for (Spans spans : all) {
      if (lacking > 0) lacking -= spans.release(lacking);
    }
    return bytes <= budget.headroom();
  }

  /** Returns whether any pages are idle still. */
  boolean tick() {
    boolean more = false;
    for (Spans spans : all) {
      spans.release(spans.tick());
      more |= spans.idleBytes() > 0;
    }
    return more;
  }

  void trim() {
    for (Spans spans : all) {
      spans.retryStuck();
      spans.release(spans.idleBytes());
    }
  }
}
