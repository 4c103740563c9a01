package io.heapsmith.internal.pool;

import static io.heapsmith.internal.slab.Classes.LARGEST_SLOT;
import static io.heapsmith.internal.slab.SlabSpace.PAGE;

import io.heapsmith.internal.binding.AddressSpace;
import io.heapsmith.internal.binding.Engines;
import io.heapsmith.internal.binding.Pages;
import io.heapsmith.internal.binding.Ranges;
import io.heapsmith.internal.engine.Engine;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * For an allocator with an algorithm other than {@code slab}: that algorithm cuts the small blocks,
 * from heaps that are themselves blocks of the store. One lock guards it all.
 */
final class Heaps implements Blocks {
  private static final int SMALLEST_HEAP = 16 << 10;
  private static final int LARGEST_HEAP = 1 << 20;
  // How many heaps are asked before a new one is made.
  private static final int GLANCE = 4;

  private static final class Heap {
    final long handle;
    final int size;
    final Engine engine;
    long requested;
    int blocks;

    Heap(long handle, int size, Engine engine) {
      this.handle = handle;
      this.size = size;
      this.engine = engine;
    }
  }

  private record Cut(Heap heap, long offset, long size, int alignment) {}

  private final Blocks inner;
  private final Settings settings;
  private final AddressSpace space;
  private final long largestHeap;
  private final Deque<Heap> heaps = new ArrayDeque<>();
  private final Map<Long, Cut> cuts = new HashMap<>();
  private long held;

  // These handles are odd, and the store's are even.
  private long lastHandle = 1;

  Heaps(Blocks inner, Settings settings, AddressSpace space, long limit) {
    this.inner = inner;
    this.settings = settings;
    this.space = space;
    largestHeap = Math.max(SMALLEST_HEAP, Math.min(LARGEST_HEAP, limit / 16 & -PAGE));
  }

  @Override
  public synchronized long allocate(long size, int alignment) {
    if (size > Math.min(LARGEST_SLOT, largestHeap / 4)) return inner.allocate(size, alignment);
    long handle = cutFromAny(GLANCE, size, alignment);
    if (handle == NO_ROOM && addHeap(size + alignment)) handle = cutFromAny(1, size, alignment);
    return handle != NO_ROOM ? handle : cutFromAny(heaps.size(), size, alignment);
  }

  // A heap that has no room goes to the back.
  private long cutFromAny(int most, long size, int alignment) {
    for (int asked = Math.min(most, heaps.size()); asked > 0; asked--) {
      Heap heap = heaps.getFirst();
      long offset = heap.engine.allocateAligned(size, Math.max(alignment, 16));
      if (offset != 0) {
        cuts.put(lastHandle += 2, new Cut(heap, offset, size, alignment));
        count(heap, size, 1);
        return lastHandle;
      }
      heaps.addLast(heaps.removeFirst());
    }
    return NO_ROOM;
  }

  private void count(Heap heap, long requested, int blocks) {
    heap.requested += requested;
    heap.blocks += blocks;
    inner.correct(requested, blocks, 0, -requested);
  }

  private boolean addHeap(long needed) {
    long wish = Math.max(Math.max(held, SMALLEST_HEAP), (2 * needed + 3 * PAGE) & -PAGE);
    int size = (int) Math.min(wish, largestHeap);
    long handle = inner.allocate(size, PAGE);
    if (handle == NO_ROOM) return false;
    Pages pages = Pages.over(space.view(inner.locate(handle, 0, size), size));
    Engine engine = Engines.over(pages, settings.algorithm(), settings.backend());
    engine.create();
    heaps.addFirst(new Heap(handle, size, engine));
    held += size;
    inner.correct(-size, -1, 0, size);
    return true;
  }

  private void removeHeap(Heap heap) {
    heaps.remove(heap);
    held -= heap.size;
    inner.correct(heap.size, 1, 0, -heap.size);
    inner.free(heap.handle);
  }

  @Override
  public synchronized boolean free(long handle) {
    Cut cut = cuts.remove(handle);
    if (cut == null) return isStores(handle) && inner.free(handle);
    cut.heap.engine.free(cut.offset);
    count(cut.heap, -cut.size, -1);
    if (cut.heap.blocks == 0 && heaps.size() > 1) removeHeap(cut.heap);
    return true;
  }

  // The store's handle of a heap must not be of use to anyone who guesses it.
  private boolean isStores(long handle) {
    long size = inner.sizeOf(handle);
    return size != DEAD
        && (size > LARGEST_HEAP || heaps.stream().noneMatch(heap -> heap.handle == handle));
  }

  @Override
  public synchronized long resize(long handle, long size) {
    Cut cut = cuts.get(handle);
    if (cut == null) return isStores(handle) ? inner.resize(handle, size) : DEAD;
    long usable = cut.heap.engine.usableSize(cut.offset);
    long moved = size <= usable && 2 * size > usable ? NO_ROOM : allocate(size, cut.alignment);
    if (moved != NO_ROOM) return move(handle, moved, Math.min(size, cut.size));
    if (size > usable) return NO_ROOM;
    cuts.put(handle, new Cut(cut.heap, cut.offset, size, cut.alignment));
    count(cut.heap, size - cut.size, 0);
    return handle;
  }

  private long move(long from, long to, long bytes) {
    Ranges.copy(this, locate(from, 0, 0), this, locate(to, 0, 0), bytes);
    free(from);
    return to;
  }

  @Override
  public synchronized long relocate(long handle) {
    Cut cut = cuts.get(handle);
    if (cut == null) return isStores(handle) ? inner.relocate(handle) : DEAD;
    if (cut.heap == heaps.getFirst() || cut.heap.requested > cut.heap.size / 2) return handle;
    long moved = cutFromAny(1, cut.size, cut.alignment);
    return moved == NO_ROOM ? handle : move(handle, moved, cut.size);
  }

  @Override
  public synchronized long sizeOf(long handle) {
    Cut cut = cuts.get(handle);
    if (cut != null) return cut.size;
    return isStores(handle) ? inner.sizeOf(handle) : DEAD;
  }

  @Override
  public synchronized long locate(long handle, long index, long length) {
    if (!Blocks.holds(sizeOf(handle), index, length)) return 0;
    Cut cut = cuts.get(handle);
    if (cut == null) return inner.locate(handle, index, length);
    return inner.locate(cut.heap.handle, cut.offset + index, length);
  }

  @Override
  public synchronized void zero(long handle) {
    Cut cut = cuts.get(handle);
    if (cut == null) inner.zero(handle);
    else Ranges.fill(this, locate(handle, 0, 0), cut.size, (byte) 0);
  }

  @Override
  public void correct(long requested, long blocks, long cached, long stranded) {
    inner.correct(requested, blocks, cached, stranded);
  }

  @Override
  public synchronized void flush() {
    for (Heap heap : List.copyOf(heaps)) {
      if (heap.blocks == 0) removeHeap(heap);
    }
  }

  @Override
  public synchronized void close(Closing closing) {
    inner.close(closing);
    heaps.clear();
    cuts.clear();
  }
}
