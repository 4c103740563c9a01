package io.heapsmith;

import io.heapsmith.internal.pool.Failures.Leak;
import java.util.List;

/**
 * An {@link Allocator} was closed with blocks still open, its own or its children's. Their memory
 * has been released all the same.
 */
public final class LeakException extends IllegalStateException {
  private static final long serialVersionUID = 1;
  private static final int ALLOCATORS_SHOWN = 20;

  private final long blocks;
  private final long bytes;

  LeakException(List<Leak> leaks, String sites) {
    super(describe(leaks, sites));
    this.blocks = leaks.stream().mapToLong(Leak::blocks).sum();
    this.bytes = leaks.stream().mapToLong(Leak::bytes).sum();
  }

  private static String describe(List<Leak> leaks, String sites) {
    long blocks = leaks.stream().mapToLong(Leak::blocks).sum();
    long bytes = leaks.stream().mapToLong(Leak::bytes).sum();
    StringBuilder text = new StringBuilder("leaked " + count(blocks, bytes) + " in all");
    for (Leak leak : leaks.subList(0, Math.min(leaks.size(), ALLOCATORS_SHOWN))) {
      if (leaks.size() > 1) text.append("\n").append(count(leak.blocks(), leak.bytes()));
      if (!leak.allocator().isEmpty()) text.append(" from \"").append(leak.allocator()).append('"');
      text.append(leak.origins());
    }
    if (leaks.size() > ALLOCATORS_SHOWN)
      text.append("\nand from ").append(leaks.size() - ALLOCATORS_SHOWN).append(" more allocators");
    if (leaks.get(0).origins().isEmpty())
      text.append("; builder().trackLeaks(true) shows where each was allocated").append(sites);
    return text.toString();
  }

  private static String count(long blocks, long bytes) {
    return blocks + (blocks == 1 ? " block" : " blocks") + " of " + bytes + " bytes";
  }

  /** {@return how many blocks were open} */
  public long blocks() {
    return blocks;
  }

  /** {@return their sizes, added up} */
  public long bytes() {
    return bytes;
  }
}
