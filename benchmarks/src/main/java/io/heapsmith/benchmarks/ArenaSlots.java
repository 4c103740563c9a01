package io.heapsmith.benchmarks;

import java.lang.foreign.Arena;
import java.lang.foreign.ValueLayout;

/** An arena frees all of its segments together, so each block needs one of its own. */
final class ArenaSlots extends Slots.Of<Arena> {
  private final boolean shared;

  ArenaSlots(int count, boolean shared) {
    super(count);
    this.shared = shared;
  }

  @Override
  Arena take(int size) {
    Arena arena = shared ? Arena.ofShared() : Arena.ofConfined();
    arena.allocate(size).set(ValueLayout.JAVA_BYTE, 0, (byte) 1);
    return arena;
  }

  @Override
  void release(Arena arena) {
    arena.close();
  }
}
