package io.heapsmith.internal.pool;

import static io.heapsmith.internal.pool.Fields.field;
import static io.heapsmith.internal.slab.Classes.slotSize;
import static io.heapsmith.internal.slab.SlabSpace.ENTRY_BYTES;
import static io.heapsmith.internal.slab.SlabSpace.RUNS_BYTES;
import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.AllocationFailedException;
import io.heapsmith.Allocator;
import io.heapsmith.AllocatorStats;
import io.heapsmith.Backend;
import io.heapsmith.Block;
import io.heapsmith.LeakException;
import io.heapsmith.internal.pool.Regions.Region;
import io.heapsmith.internal.slab.Slabs;
import io.heapsmith.internal.slab.StampedSpace;
import java.util.Arrays;
import java.util.SplittableRandom;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The same seeded calls go to an allocator on the C core and to one on the twin. Each must agree
 * with a model of its blocks, and with the other in every handle, figure and record.
 */
@Tag("slow")
class AllocatorTwinTest {
  private static final int STEPS = 40_000;
  private static final int STEPS_PER_CHECKPOINT = 250;
  private static final int STEPS_PER_SPELL = 4000;
  private static final int PLACES = 2000;
  private static final long REFUSED = 0;

  @ParameterizedTest(name = "seed {0}, limit {1}")
  @CsvSource({"1, 262144", "2, 2097152", "3, 12582912", "4, 67108864"})
  void theCoreAndItsTwinAgree(long seed, long limit) throws ReflectiveOperationException {
    Driver c = new Driver(Backend.JNA, seed, limit);
    Driver twin = new Driver(Backend.JAVA, seed, limit);
    for (int step = 1; step <= STEPS; step++) {
      assertSame("the result", step, new long[] {c.call(step)}, new long[] {twin.call(step)});
      assertSame("the figures", step, c.figures(), twin.figures());
      if (step % STEPS_PER_CHECKPOINT == 0)
        assertSame("the records", step, c.records(), twin.records());
    }
    assertThat(c.root().stats().failures()).as("refusals").isPositive();
    assertThat(c.relocations).as("relocations").isPositive();
    c.end();
    twin.end();
  }

  private static void assertSame(String what, int step, long[] c, long[] twin) {
    assertThat(Arrays.mismatch(c, twin))
        .as("the first difference in %s, at step %d", what, step)
        .isEqualTo(-1);
  }

  /** A block or a bare handle, whose first and last bytes are its mark. */
  private record Held(Allocator owner, Block block, long handle, long size, byte mark) {}

  private static final class Driver {
    private final SplittableRandom random;
    private final long limit;
    // The root, two children, and a child of the first.
    private final Allocator[] family = new Allocator[4];
    private final Held[] model = new Held[PLACES];
    private final Regions regions;
    private long bytesLive;
    private long blocksLive;
    int relocations;

    Driver(Backend backend, long seed, long limit) throws ReflectiveOperationException {
      this.random = new SplittableRandom(seed);
      this.limit = limit;
      family[0] = Allocator.builder().backend(backend).limit(limit).giveBackAfter(null).build();
      root().sampleEvery(0);
      family[1] = root().child("first", limit / 2);
      family[2] = root().child("second", limit);
      family[3] = family[1].child("grandchild", limit / 4);
      regions = ((Tree) field(root(), "pool", "tree")).regions;
    }

    Allocator root() {
      return family[0];
    }

    /** Returns the handle that the call gave, if any. */
    long call(int step) throws ReflectiveOperationException {
      if (random.nextInt(1000) == 0) family[random.nextInt(family.length)].trim();
      if (random.nextInt(3000) == 0) replaceTheSecondChild();
      int place = random.nextInt(PLACES);
      // Spells of small sizes fill the caches, between spells at the limit.
      int bits = step / STEPS_PER_SPELL % 2 == 0 ? 11 : Long.numberOfTrailingZeros(limit) - 1;
      long size = random.nextInt(1 << random.nextInt(1, bits));
      int choice = random.nextInt(4);
      Held before = forget(place);
      Held after = before;
      try {
        if (before == null) after = allocate(size);
        else if (choice == 0) after = resize(before, size);
        else if (choice == 1) after = relocate(before);
        else after = free(before);
      } catch (AllocationFailedException refused) {
        if (before != null) assertThat(size).isGreaterThan(before.size);
      }
      if (after == null) return REFUSED;
      if (before != null && before.size > 0 && after.size > 0)
        assertThat(after.owner.handles().getByte(after.handle, 0)).isEqualTo(after.mark);
      remember(place, after);
      return after.handle;
    }

    private Held allocate(long size) throws ReflectiveOperationException {
      Allocator owner = family[random.nextInt(family.length)];
      int alignment = random.nextInt(4) == 0 ? 1 << random.nextInt(13) : 1;
      byte mark = (byte) random.nextInt(1, 128);
      if (random.nextBoolean())
        return new Held(owner, null, owner.handles().allocate(size, alignment), size, mark);
      Block block = owner.allocate(size, alignment);
      return new Held(owner, block, handleOf(block), size, mark);
    }

    private static long handleOf(Block block) throws ReflectiveOperationException {
      Object moved = field(block, "current");
      return (long) field(moved == null ? block : moved, "handle");
    }

    private static Held resize(Held held, long size) throws ReflectiveOperationException {
      long handle =
          held.block == null
              ? held.owner.handles().reallocate(held.handle, size)
              : handleOf(held.block.resize(size));
      return new Held(held.owner, held.block, handle, size, held.mark);
    }

    private Held relocate(Held held) throws ReflectiveOperationException {
      if (held.block != null) held.block.relocate();
      long handle =
          held.block == null ? held.owner.handles().relocate(held.handle) : handleOf(held.block);
      if (handle != held.handle) relocations++;
      return new Held(held.owner, held.block, handle, held.size, held.mark);
    }

    private static Held free(Held held) {
      if (held.block == null) held.owner.handles().free(held.handle);
      else held.block.close();
      assertThat(held.owner.handles().isLive(held.handle)).isFalse();
      return null;
    }

    private void replaceTheSecondChild() {
      int open = 0;
      for (int place = 0; place < PLACES; place++) {
        if (model[place] != null && model[place].owner == family[2] && forget(place) != null)
          open++;
      }
      try {
        family[2].close();
        assertThat(open).isZero();
      } catch (LeakException leak) {
        assertThat(open).isPositive();
      }
      family[2] = root().child("second", limit);
    }

    private void remember(int place, Held held) {
      model[place] = held;
      bytesLive += held.size;
      blocksLive++;
      if (held.size == 0) return;
      held.owner.handles().putByte(held.handle, 0, held.mark);
      held.owner.handles().putByte(held.handle, held.size - 1, held.mark);
    }

    private Held forget(int place) {
      Held held = model[place];
      if (held == null) return null;
      model[place] = null;
      bytesLive -= held.size;
      blocksLive--;
      assertThat(held.owner.handles().size(held.handle)).isEqualTo(held.size);
      if (held.size > 0)
        assertThat(held.owner.handles().getByte(held.handle, held.size - 1)).isEqualTo(held.mark);
      return held;
    }

    long[] figures() {
      LongStream.Builder all = LongStream.builder();
      for (Allocator allocator : family) {
        AllocatorStats stats = allocator.stats();
        if (stats.peak() > stats.limit()) throw new AssertionError("over the limit: " + stats);
        if (allocator == root()
            && (stats.requested() != bytesLive || stats.liveBlocks() != blocksLive))
          throw new AssertionError(stats + ", not " + bytesLive + " bytes in " + blocksLive);
        all.add(stats.requested()).add(stats.liveBlocks()).add(stats.cached()).add(stats.held());
        all.add(stats.peak()).add(stats.failures()).add(stats.mappings());
        all.add(allocator.stranded()).add(allocator.headroom());
      }
      return all.build().toArray();
    }

    /** The runs, and each page's entry and stamp. A slab's states stand for their address. */
    long[] records() {
      StampedSpace core = regions.core;
      LongStream.Builder all = LongStream.builder();
      for (int at = 0; at < RUNS_BYTES; at += Long.BYTES) all.add(core.getLong(core.runs() + at));
      for (Region region : regions.inUse()) {
        for (int number = (int) region.first();
            number < region.first() + region.pages();
            number++) {
          long page = core.pageAt(number);
          all.add(core.getInt(core.stampAt(number)));
          for (int at = Long.BYTES; at < ENTRY_BYTES; at += Long.BYTES)
            all.add(core.getLong(page + at));
          if (!Slabs.isSlab(core, page)) all.add(core.states(page));
          else if (core.lead(page) == 0) addStates(page, all);
        }
      }
      return all.build().toArray();
    }

    private void addStates(long slab, LongStream.Builder all) {
      StampedSpace core = regions.core;
      all.add(core.states(slab) - core.addressOf(core.record(slab)));
      int slots = Slabs.slotsIn(core.length(slab), slotSize(core.kind(slab)));
      for (long slot = 0; slot < slots; slot++)
        all.add(core.getLong(core.states(slab) + slot * Long.BYTES));
    }

    void end() {
      for (int place = 0; place < PLACES; place++) {
        if (model[place] != null) free(forget(place));
      }
      root().trim();
      assertThat(root().stats().held()).isZero();
      root().close();
    }
  }
}
