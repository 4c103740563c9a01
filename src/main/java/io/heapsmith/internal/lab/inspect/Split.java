package io.heapsmith.internal.lab.inspect;

import static io.heapsmith.internal.lab.inspect.Part.ALLOCATORS;
import static io.heapsmith.internal.lab.inspect.Part.DIRECT_BUFFERS;
import static io.heapsmith.internal.lab.inspect.Part.JAVA_HEAP;
import static io.heapsmith.internal.lab.inspect.Part.JVM;
import static io.heapsmith.internal.lab.inspect.Part.MALLOC_FREE;
import static io.heapsmith.internal.lab.inspect.Part.MALLOC_LIVE;
import static io.heapsmith.internal.lab.inspect.Part.MAPPED_FILES;
import static io.heapsmith.internal.lab.inspect.Part.REST;
import static io.heapsmith.internal.lab.inspect.Part.THREAD_STACKS;

import java.nio.file.Path;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Gives each resident byte to one part. Parts whose addresses are known take their pages first. The
 * others have only a figure, which counts untouched pages too, so each takes no more than is left
 * in the kind of mapping that it uses. Bytes only move, so the parts always add up.
 */
final class Split {
  /** What the process has said of itself; null where it has not. */
  record Figures(@Nullable VmInfo vm, @Nullable Long directBuffers, @Nullable Long allocators) {}

  private final List<Mapping> mappings;
  private final Figures figures;
  private final Unclaimed pages;
  private final Map<Part, Long> parts = new EnumMap<>(Part.class);

  // What has no known address. Heapsmith maps with MAP_NORESERVE; the JVM's commits and glibc's
  // largest blocks are mapped without.
  private long unreserved;
  private long reserved;

  private Split(List<Mapping> mappings, Path pageMap, Figures figures) {
    this.mappings = mappings;
    this.figures = figures;
    pages = new Unclaimed(mappings, pageMap);
  }

  /** A part that cannot be told from the others is left out. */
  static Map<Part, Long> of(List<Mapping> mappings, Path pageMap, Figures figures) {
    Split split = new Split(mappings, pageMap, figures);
    split.takeByAddress();
    split.takeByFigure();
    split.divideLiveMalloc();
    return split.parts;
  }

  private void takeByAddress() {
    VmInfo vm = figures.vm();
    if (mappings.stream().anyMatch(Mapping::isZgcHeap))
      add(JAVA_HEAP, pages.take(Mapping::isZgcHeap));
    else if (vm != null && !vm.heap().isEmpty()) add(JAVA_HEAP, pages.take(vm.heap()));
    if (vm != null) add(JVM, pages.take(vm.own()));
    add(MAPPED_FILES, pages.take(Mapping::isFile));
    add(THREAD_STACKS, pages.take(Shapes.stacks(mappings)));
  }

  private void takeByFigure() {
    MallocKind malloc = MallocKind.of(mappings);
    List<Range> heaps = malloc == MallocKind.GLIBC ? Shapes.glibcHeaps(mappings) : List.of();
    long inHeaps = pages.take(heaps);
    unreserved = pages.take(Mapping::isUnreserved);
    reserved = pages.take(mapping -> true);

    VmInfo vm = figures.vm();
    if (vm != null) add(JVM, takeReserved(vm.metaspace()));
    Long live = vm != null && malloc.answersMallinfo() ? vm.mallocLive() : null;
    Long free = vm != null ? vm.mallocFree() : null;
    long held = allocatorsAreMapped() ? orZero(figures.allocators()) : 0;

    double share = 1;
    if (malloc == MallocKind.GLIBC) {
      takeGlibc(heaps.stream().mapToLong(Range::size).sum(), inHeaps, live, free);
    } else if (live != null) {
      // A direct buffer is written when it is made. The rest shares any shortfall evenly.
      long sure = takeAny(Math.min(live, orZero(figures.directBuffers())));
      long claimed = live - sure + orZero(free) + held;
      share = Math.min(1, (double) (unreserved + reserved) / Math.max(claimed, 1));
      add(MALLOC_LIVE, sure + takeAny((long) (share * (live - sure))));
      if (free != null) add(MALLOC_FREE, takeAny((long) (share * free)));
    } else if (figures.directBuffers() != null) {
      add(DIRECT_BUFFERS, takeAny(figures.directBuffers()));
    }
    if (figures.allocators() != null) {
      // Under strict overcommit no mapping is unreserved.
      boolean apart =
          malloc == MallocKind.GLIBC && mappings.stream().anyMatch(Mapping::isUnreserved);
      add(ALLOCATORS, apart ? takeUnreserved(held) : takeAny((long) (share * held)));
    }
    add(REST, unreserved + reserved);
  }

  // glibc goes on counting free bytes whose pages it has given back. So the live bytes are taken to
  // be resident, and only what its heaps have beyond them is free but kept.
  private void takeGlibc(long heapsSize, long inHeaps, @Nullable Long live, @Nullable Long free) {
    if (live == null || free == null) {
      long mappedApart = live == null ? orZero(figures.directBuffers()) : live;
      add(MALLOC_LIVE, inHeaps + takeReserved(Math.max(0, mappedApart - inHeaps)));
      return;
    }
    long liveInHeaps = Math.min(live, Math.max(0, heapsSize - free));
    long kept = Math.min(free, Math.max(0, inHeaps - liveInHeaps));
    add(MALLOC_FREE, kept);
    add(MALLOC_LIVE, inHeaps - kept + takeReserved(live - liveInHeaps));
  }

  private void divideLiveMalloc() {
    Long direct = figures.directBuffers();
    if (direct != null) move(MALLOC_LIVE, DIRECT_BUFFERS, direct);
    VmInfo vm = figures.vm();
    if (vm != null && vm.tracked() != null) move(MALLOC_LIVE, JVM, vm.tracked().jvm());
    if (!allocatorsAreMapped() && figures.allocators() != null)
      move(direct != null ? DIRECT_BUFFERS : MALLOC_LIVE, ALLOCATORS, figures.allocators());
  }

  /** Without their native library, allocators take direct buffers. */
  private boolean allocatorsAreMapped() {
    return mappings.stream().anyMatch(Mapping::isHeapsmithLibrary);
  }

  private long takeReserved(long bytes) {
    long taken = Math.min(bytes, reserved);
    reserved -= taken;
    return taken;
  }

  private long takeUnreserved(long bytes) {
    long taken = Math.min(bytes, unreserved);
    unreserved -= taken;
    return taken;
  }

  private long takeAny(long bytes) {
    long taken = takeUnreserved(bytes);
    return taken + takeReserved(bytes - taken);
  }

  private void add(Part part, long bytes) {
    parts.merge(part, bytes, Long::sum);
  }

  private void move(Part from, Part to, long bytes) {
    Long there = parts.get(from);
    if (there == null) return;
    add(from, -Math.min(bytes, there));
    add(to, Math.min(bytes, there));
  }

  private static long orZero(@Nullable Long bytes) {
    return bytes == null ? 0 : bytes;
  }
}
