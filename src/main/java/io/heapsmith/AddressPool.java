package io.heapsmith;

import io.heapsmith.internal.binding.Pages;
import java.util.ArrayList;
import java.util.List;

/**
 * Mappings whose pages have been given back. Only the garbage collector may unmap one, and it may
 * not run for hours, so without reuse an allocator could use up the address space.
 */
final class AddressPool {
  private final List<Pages> idle = new ArrayList<>();

  /**
   * Returns at least {@code size} bytes, all zero.
   *
   * @throws OutOfMemoryError if the system refuses
   */
  Pages take(int size) {
    for (int i = idle.size() - 1; i >= 0; i--) {
      int capacity = idle.get(i).bytes().capacity();
      if (capacity >= size && capacity / 4 <= size) {
        // A stale view may have written to it since.
        idle.get(i).releaseAll();
        return idle.remove(i);
      }
    }
    // Dropping one for each new one keeps their number at its peak.
    if (!idle.isEmpty()) idle.remove(0);
    return Pages.map(size);
  }

  void giveBack(Pages pages) {
    pages.releaseAll();
    if (pages.isMapped()) idle.add(pages);
  }

  void clear() {
    idle.clear();
  }
}
