package io.heapsmith.internal.census;

import io.heapsmith.AllocationSite;
import io.heapsmith.AllocatorStats;
import java.util.List;

/** What the census asks of an allocator, on a thread of its own. Figures include the children's. */
public interface Counted {
  String name();

  AllocatorStats stats();

  /** The largest first. */
  List<AllocationSite> sites();

  /** A copy, which nobody changes. */
  List<? extends Counted> children();
}
