package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.junit.jupiter.api.Assumptions.assumeTrue;

import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicReferenceArray;
import java.util.stream.IntStream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Seeded random calls from several threads, which pass blocks to each other. The model knows which
 * addresses are taken, and what each block holds.
 */
class AllocatorModelTest {
  private static final int THREADS = 4;
  private static final long LIMIT = 12 << 20;

  /** A block or a handle, and what it must be. */
  private static final class Held {
    Allocator owner;
    Block block;
    long handle;
    long size;
    int alignment;
    byte mark;

    long address() {
      return block != null ? block.address() : owner.handles().address(handle);
    }

    byte get(long index) {
      return block != null ? block.getByte(index) : owner.handles().getByte(handle, index);
    }
  }

  private final AtomicReferenceArray<Held> table = new AtomicReferenceArray<>(1500);
  private final ConcurrentSkipListMap<Long, Long> taken = new ConcurrentSkipListMap<>();

  @ParameterizedTest
  @CsvSource({
    "JNA, plain, 60000",
    "JAVA, plain, 20000",
    "JNI, plain, 10000",
    "FFM, plain, 10000",
    "JNA, debug, 2500",
    "JAVA, watched, 5000"
  })
  void itAgreesWithTheModel(Backend backend, String mode, int steps, @TempDir Path folder)
      throws Exception {
    assumeTrue(backend.isAvailable());
    Allocator.Builder builder =
        Allocator.builder()
            .backend(backend)
            .limit(LIMIT)
            .giveBackAfter(Duration.ofMillis(2))
            .debug(mode.equals("debug"));
    if (mode.equals("watched")) builder.trackLeaks(true).record(folder.resolve("trace.rep"));
    ExecutorService threads = Executors.newFixedThreadPool(THREADS);
    try (Allocator root = builder.build()) {
      Allocator child = root.child("child", LIMIT / 4);
      List<Callable<Object>> work =
          IntStream.range(0, THREADS)
              .mapToObj(
                  seed ->
                      Executors.callable(() -> run(new SplittableRandom(seed), steps, root, child)))
              .toList();
      for (Future<Object> done : threads.invokeAll(work)) done.get();

      List<Held> left =
          IntStream.range(0, table.length())
              .mapToObj(table::get)
              .filter(held -> held != null)
              .toList();
      assertThat(root.stats().liveBlocks()).isEqualTo(left.size());
      assertThat(root.stats().requested())
          .isEqualTo(left.stream().mapToLong(held -> held.size).sum());
      assertThat(root.stats().failures()).isPositive();
      assertThat(root.stats().peak()).isLessThanOrEqualTo(LIMIT);
      assertThat(child.stats().peak()).isLessThanOrEqualTo(LIMIT / 4);
      left.forEach(this::free);
      root.trim();
      assertThat(List.of(root.stats().held(), child.stats().held(), root.stranded()))
          .containsOnly(0L);
    } finally {
      threads.shutdown();
    }
  }

  private void run(SplittableRandom random, int steps, Allocator root, Allocator child) {
    for (int step = 0; step < steps; step++) {
      int place = random.nextInt(table.length());
      // Spells of small sizes leave room, so that fronts get biased between spells at the limit.
      long size = random.nextInt(1 << random.nextInt(1, step / 2500 % 2 == 0 ? 21 : 12));
      Held held = table.getAndSet(place, null);
      int choice = random.nextInt(8);
      if (held != null && choice < 3) {
        change(held, choice == 0 ? -1 : size);
      } else {
        if (held != null) free(held);
        held = allocate(random.nextInt(4) == 0 ? child : root, size, random);
      }
      if (held != null && !table.compareAndSet(place, null, held)) free(held);
      if (random.nextInt(5000) == 0) root.trim();
      if (random.nextInt(500) == 0) useAndAbandonAChild(root, size);
    }
  }

  private void useAndAbandonAChild(Allocator root, long size) {
    Allocator query = root.child("query", 1 << 20);
    Block block = query.tryAllocate(size);
    if (block == null) {
      query.close();
    } else {
      block.fill((byte) -1);
      assertThatThrownBy(query::close).isInstanceOf(LeakException.class);
    }
  }

  private Held allocate(Allocator owner, long size, SplittableRandom random) {
    Held held = new Held();
    held.owner = owner;
    held.size = size;
    held.alignment = random.nextInt(4) == 0 ? 1 << random.nextInt(13) : 16;
    boolean zeroed = held.alignment == 16 && random.nextInt(4) == 0;
    try {
      if (random.nextBoolean())
        held.block = zeroed ? owner.allocateZeroed(size) : owner.allocate(size, held.alignment);
      else
        held.handle =
            zeroed
                ? owner.handles().allocateZeroed(size)
                : owner.handles().allocate(size, held.alignment);
    } catch (AllocationFailedException e) {
      return null;
    }
    if (zeroed) verify(held, size);
    held.mark = (byte) random.nextInt(1, 128);
    enter(held);
    return held;
  }

  /** Resizes, or with no size relocates. */
  private void change(Held held, long size) {
    leave(held);
    try {
      if (held.block != null && size < 0) held.block.relocate();
      else if (held.block != null) held.block.resize(size);
      else if (size < 0) held.handle = held.owner.handles().relocate(held.handle);
      else held.handle = held.owner.handles().reallocate(held.handle, size);
    } catch (AllocationFailedException e) {
      assertThat(size).isGreaterThan(held.size);
      size = -1;
    }
    verify(held, size < 0 ? held.size : Math.min(size, held.size));
    if (size >= 0) held.size = size;
    enter(held);
  }

  private void free(Held held) {
    leave(held);
    if (held.block != null) held.block.close();
    else held.owner.handles().free(held.handle);
    if (held.block != null ? held.block.isOpen() : held.owner.handles().isLive(held.handle))
      throw new AssertionError("live after a free");
  }

  private void enter(Held held) {
    long start = held.address();
    long end = start + Math.max(held.size, 1);
    if (start % Math.max(16, held.alignment) != 0) throw new AssertionError("misaligned");
    Map.Entry<Long, Long> before = taken.lowerEntry(end);
    if ((before != null && before.getValue() > start) || taken.put(start, end) != null)
      throw new AssertionError("two blocks overlap");
    if (held.block != null) held.block.fill(held.mark);
    else held.owner.handles().fill(held.handle, held.mark);
  }

  private void leave(Held held) {
    long size = held.block != null ? held.block.size() : held.owner.handles().size(held.handle);
    if (size != held.size) throw new AssertionError("a size changed");
    verify(held, size);
    taken.remove(held.address());
  }

  private static void verify(Held held, long length) {
    for (long index = length - 1; index >= 0; index -= Math.max(1, Math.min(index, 1021))) {
      if (held.get(index) != held.mark) throw new AssertionError("a block lost its bytes");
    }
  }
}
