package io.heapsmith.internal.lab.fuzz;

import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/** The model that every allocator is held to: which bytes are spoken for. It knows no layout. */
final class LiveBlocks {
  private record Extent(int id, long size) {}

  private final NavigableMap<Long, Extent> byStart = new TreeMap<>();

  /** Even a block of no bytes must be unique. */
  void add(int id, long start, long size) {
    long length = Math.max(size, 1);
    Map.Entry<Long, Extent> before = byStart.floorEntry(start + length - 1);
    if (before != null && before.getKey() + before.getValue().size() > start) {
      long shared =
          Math.min(start + length, before.getKey() + before.getValue().size())
              - Math.max(start, before.getKey());
      throw new Violation(
          "overlapping blocks",
          "block "
              + id
              + " and block "
              + before.getValue().id()
              + ", which is still live, share "
              + shared
              + (shared == 1 ? " byte" : " bytes"));
    }
    byStart.put(start, new Extent(id, length));
  }

  void remove(long start) {
    byStart.remove(start);
  }

  boolean startsAt(long start) {
    return byStart.containsKey(start);
  }

  int count() {
    return byStart.size();
  }
}
