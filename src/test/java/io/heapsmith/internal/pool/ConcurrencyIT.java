package io.heapsmith.internal.pool;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heapsmith.Allocator;
import io.heapsmith.AllocatorStats;
import io.heapsmith.Block;
import io.heapsmith.LeakException;
import java.util.concurrent.atomic.AtomicInteger;
import org.jetbrains.lincheck.LincheckAssertionError;
import org.jetbrains.lincheck.datastructures.ModelCheckingOptions;
import org.jetbrains.lincheck.datastructures.Operation;
import org.jetbrains.lincheck.datastructures.StressOptions;
import org.jetbrains.lincheck.datastructures.Validate;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Lincheck runs operations on two threads, and fails unless some order of them explains the
 * results.
 */
@Tag("slow")
public class ConcurrencyIT {
  private static StressOptions stress(int invocations) {
    return new StressOptions()
        .iterations(8)
        .invocationsPerIteration(invocations)
        .actorsBefore(0)
        .actorsPerThread(3)
        .actorsAfter(1)
        .minimizeFailedScenario(false);
  }

  /** The first thread to come owns the gate, and opens it whenever it finds it shut. */
  public static class Counter {
    private Gate gate;
    private int count;

    private synchronized Gate gate() {
      if (gate == null) gate = new Gate(Thread.currentThread());
      return gate;
    }

    @Operation
    public int increment() {
      Gate known = gate();
      boolean isOwner = known.owner == Thread.currentThread();
      if (isOwner) {
        int result = known.enter() == Gate.OPEN ? ++count : 0;
        known.exit();
        if (result != 0) return result;
      }
      synchronized (this) {
        if (isOwner) known.open();
        else known.shut(true);
        return ++count;
      }
    }
  }

  @Test
  void theGateExcludes() {
    // An open allocator keeps the native library bound, which makes each fence quick.
    try (Allocator binding = Allocator.builder().build()) {
      stress(3000).iterations(2).actorsPerThread(5).check(Counter.class);
    }
  }

  /** The same with no lock, to show that a race would be found. */
  public static class UnlockedCounter {
    private int count;

    @Operation
    public int increment() {
      return ++count;
    }
  }

  @Test
  void aRaceIsFound() {
    assertThatThrownBy(
            () ->
                new ModelCheckingOptions()
                    .iterations(1)
                    .minimizeFailedScenario(false)
                    .check(UnlockedCounter.class))
        .isInstanceOf(LincheckAssertionError.class);
  }

  /**
   * Races on one block. It is made by whichever thread comes first, in an allocator that lasts, so
   * that that thread soon has a cache of its own.
   */
  public static class OneBlock {
    static Allocator allocator;
    static int size;
    private Block block;
    // Lincheck leaves a block open whenever it runs a scenario in one thread.
    private AllocatorStats before;

    private synchronized Block block() {
      if (block == null) {
        for (int i = 0; i < 600; i++) allocator.allocate(16).close();
        before = allocator.stats();
        block = allocator.allocate(size);
      }
      return block;
    }

    @Operation
    public void close() {
      block().close();
    }

    @Operation
    public void change(boolean resize) {
      try {
        if (resize) block().resize(3L * size);
        else block().relocate();
      } catch (IllegalStateException e) {
        if (!e.getMessage().equals("the block is closed")) failure = e;
      }
    }

    private volatile RuntimeException failure;

    @Validate
    public void endsWithNothingOpenAndOneOwnerEach() {
      if (failure != null) throw failure;
      if (block == null) return;
      assertThat(allocator.stats().liveBlocks() - before.liveBlocks())
          .isEqualTo(block.isOpen() ? 1 : 0);
      block.close();
      assertThat(allocator.stats().requested()).isEqualTo(before.requested());
      try (Block one = allocator.allocate(size);
          Block two = allocator.allocate(size)) {
        assertThat(one.address()).isNotEqualTo(two.address());
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {64, 5000, 100_000})
  void closesAndResizesNeverGiveABlockTwoOwners(int size) {
    OneBlock.allocator = Allocator.builder().build();
    OneBlock.size = size;
    stress(400).actorsPerThread(2).actorsAfter(0).check(OneBlock.class);
  }

  /** Frees of one handle, which is made as {@link OneBlock}'s block is. */
  public static class OneHandle {
    static Allocator allocator;
    static int size;
    private final AtomicInteger successes = new AtomicInteger();
    private long handle;
    private long blocksBefore;

    private synchronized long handle() {
      if (handle == 0) {
        for (int i = 0; i < 600; i++) allocator.allocate(size).close();
        blocksBefore = allocator.stats().liveBlocks();
        handle = allocator.handles().allocate(size);
      }
      return handle;
    }

    @Operation
    public boolean free() {
      try {
        allocator.handles().free(handle());
      } catch (IllegalArgumentException lost) {
        return false;
      }
      successes.incrementAndGet();
      return true;
    }

    @Validate
    public void oneFreeSucceededAndTheSlotHasOneOwner() {
      if (handle == 0) return;
      assertThat(successes).hasValue(1);
      assertThat(allocator.stats().liveBlocks()).isEqualTo(blocksBefore);
      try (Block one = allocator.allocate(size);
          Block two = allocator.allocate(size)) {
        assertThat(one.address()).isNotEqualTo(two.address());
      }
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {40, 5000, 100_000})
  void ofRacingFreesOfAHandleExactlyOneSucceeds(int size) {
    try (Allocator allocator = Allocator.builder().build()) {
      OneHandle.allocator = allocator;
      OneHandle.size = size;
      stress(1000).iterations(1).actorsPerThread(1).check(OneHandle.class);
    }
  }

  /** One thread may close an allocator, or its child, while another uses them. */
  public static class Closes {
    private final Allocator root = Allocator.builder().limit(8 << 20).build();
    private final Allocator child = root.child("child", 4 << 20);
    private volatile RuntimeException failure;

    @Operation
    public void use(boolean inChild) {
      Allocator allocator = inChild ? child : root;
      try (Block block = allocator.allocate(64)) {
        block.resize(100_000).putLong(99_000, 1);
        allocator.handles().free(allocator.handles().allocate(5000));
      } catch (RuntimeException e) {
        if (!String.valueOf(e.getMessage()).endsWith("is closed")) failure = e;
      }
    }

    @Operation
    public void close(boolean onlyChild) {
      try {
        (onlyChild ? child : root).close();
      } catch (LeakException e) {
        // Another thread had a block open.
      }
    }

    @Validate
    public void holdsNothingOnceClosed() {
      if (failure != null) throw failure;
      root.close();
      assertThat(root.stats().held() + child.stats().held()).isZero();
    }
  }

  @Test
  void closingAnAllocatorInUseGivesExceptionsAtWorst() {
    stress(200).check(Closes.class);
  }
}
