package io.heapsmith;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heapsmith.arrow.HeapsmithArrow;
import io.heapsmith.netty.HeapsmithByteBufAllocator;
import io.netty.buffer.ByteBuf;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.BooleanSupplier;
import java.util.logging.Logger;
import java.util.stream.IntStream;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordingFile;
import jdk.jfr.consumer.RecordingStream;
import org.apache.arrow.memory.ArrowBuf;
import org.apache.arrow.memory.BufferAllocator;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SitesTest {
  private static final long MIB = 1 << 20;

  private final Allocator allocator = Allocator.builder().name("service").build();
  private final Handles handles = allocator.handles();

  @AfterEach
  void closeWhateverIsLeft() {
    try {
      allocator.close();
    } catch (LeakException expected) {
      // Most of these tests leak.
    }
  }

  private static void leak(Allocator from, long bytes, int size) {
    for (long i = 0; i < bytes / size; i++) from.handles().allocate(size);
  }

  private static void hold(Allocator from, long bytes, int size) {
    for (long i = 0; i < bytes / size; i++) from.handles().allocate(size);
  }

  private static String methodOf(AllocationSite site) {
    return site.stack().get(0).getMethodName();
  }

  private static void collectUntil(BooleanSupplier done) throws InterruptedException {
    for (int tries = 0; tries < 200 && !done.getAsBoolean(); tries++) {
      System.gc();
      Thread.sleep(tries);
    }
    assertThat(done.getAsBoolean()).isTrue();
  }

  @ParameterizedTest
  @ValueSource(ints = {128, 5000, 1 << 20})
  void aTenthOf100MibIsNamedWithinAFactorOfTwo(int size) {
    hold(allocator, 90 * MIB, 1024);
    leak(allocator, 10 * MIB, size);
    List<AllocationSite> sites = allocator.sites();
    assertThat(sites).map(SitesTest::methodOf).containsExactly("hold", "leak");
    assertThat(sites.get(0).bytes()).isBetween(45 * MIB, 180 * MIB);
    assertThat(sites.get(1).bytes()).isBetween(5 * MIB, 20 * MIB);
    assertThat(sites.get(1).blocks()).isBetween(5 * MIB / size, 20 * MIB / size);
  }

  @Test
  @Tag("slow")
  void aBurstIsSeenAfterTrafficThatWidenedTheInterval() {
    for (int i = 0; i < 300_000; i++) handles.free(handles.allocate(16 << 10));
    hold(allocator, 90 * MIB, 1024);
    leak(allocator, 10 * MIB, 1024);
    assertThat(allocator.sites()).map(SitesTest::methodOf).containsExactly("hold", "leak");
    assertThat(allocator.sites().get(1).bytes()).isBetween(5 * MIB, 20 * MIB);
  }

  @Test
  void everyWayToAllocateNamesItsCallerUntilItIsFreed() {
    allocator.sampleEvery(1);
    Block[] blocks = {
      allocator.allocate(100),
      allocator.allocate(100, 64),
      allocator.allocateZeroed(100),
      allocator.tryAllocate(100)
    };
    long[] plain = {
      handles.allocate(100),
      handles.allocate(100, 64),
      handles.allocateZeroed(100),
      handles.tryAllocate(100)
    };
    assertThat(allocator.sites()).allMatch(site -> methodOf(site).startsWith("everyWay"));
    assertThat(allocator.sites().stream().mapToLong(AllocationSite::bytes).sum()).isEqualTo(800);
    for (Block block : blocks) block.close();
    for (long handle : plain) handles.free(handle);
    assertThat(allocator.sites()).isEmpty();
  }

  @Test
  void theAdaptersFramesAreDropped() {
    allocator.sampleEvery(1);
    ByteBuf netty = HeapsmithByteBufAllocator.of(allocator).directBuffer(1000);
    try (BufferAllocator arrow = HeapsmithArrow.rootAllocator(allocator);
        ArrowBuf buffer = arrow.buffer(4096)) {
      assertThat(allocator.sites())
          .map(SitesTest::methodOf)
          .containsExactly("theAdaptersFramesAreDropped", "theAdaptersFramesAreDropped");
    }
    netty.release();
    assertThat(allocator.sites()).isEmpty();
  }

  @Test
  void aSampleFollowsItsBlockThroughAResize() {
    allocator.sampleEvery(1);
    Block block = allocator.allocate(100);
    long handle = handles.allocate(100);
    var stacks = allocator.sites().stream().map(AllocationSite::stack).toList();
    block.resize(MIB);
    handle = handles.reallocate(handle, 50_000);
    assertThat(allocator.sites()).map(AllocationSite::bytes).containsExactly(MIB, 50_000L);
    assertThat(allocator.sites()).allMatch(site -> stacks.contains(site.stack()));
    block.close();
    handles.free(handle);
    assertThat(allocator.sites()).isEmpty();
  }

  @Test
  void blocksThatStartSmallAreSeenAsTheyGrow() {
    for (int i = 0; i < 10; i++) {
      handles.reallocate(handles.allocate(16), MIB);
      handles.reallocate(handles.allocate(16), MIB);
    }
    assertThat(allocator.sites().stream().mapToLong(AllocationSite::bytes).sum())
        .isBetween(15 * MIB, 25 * MIB);
  }

  @Test
  void childrenAreIncludedUntilTheyClose() {
    Allocator child = allocator.child("query", 64 * MIB);
    leak(child.child("step", 64 * MIB), 16 * MIB, 8 << 20);
    hold(allocator, 8 * MIB, 8 << 20);
    assertThat(allocator.sites()).map(SitesTest::methodOf).containsExactly("leak", "hold");
    assertThat(child.sites()).map(SitesTest::methodOf).containsExactly("leak");
    assertThatThrownBy(child::close)
        .isInstanceOf(LeakException.class)
        .hasMessageContainingAll("16,777,216 bytes in 2 blocks", "SitesTest.leak(")
        .hasMessageNotContaining("SitesTest.hold(");
    assertThat(allocator.sites()).map(SitesTest::methodOf).containsExactly("hold");
    assertThat(child.sites()).isEmpty();
  }

  @Test
  void theIntervalChangesAtOnceAndForChildrenToo() {
    Allocator child = allocator.child("query", 64 * MIB);
    allocator.sampleEvery(0);
    hold(child, 16 * MIB, 4096);
    hold(allocator.child("later", 64 * MIB), 16 * MIB, 8 << 20);
    assertThat(allocator.sites()).isEmpty();
    allocator.sampleEvery(1);
    leak(child, 1000, 100);
    assertThat(allocator.sites()).map(AllocationSite::bytes).containsExactly(1000L);
    assertThatThrownBy(() -> allocator.sampleEvery(-1))
        .isInstanceOf(IllegalArgumentException.class)
        .hasMessageContaining("-1 bytes");
  }

  @Test
  void anOlderSiteShowsItsAge() throws InterruptedException {
    leak(allocator, 16 * MIB, 16 << 20);
    Thread.sleep(20);
    hold(allocator, 8 * MIB, 8 << 20);
    List<AllocationSite> sites = allocator.sites();
    assertThat(sites.get(0).age().minus(sites.get(1).age())).isGreaterThan(Duration.ofMillis(19));
  }

  @Test
  void aRefusalNamesTheLargestSitesOfTheAllocatorThatIsFull() {
    Allocator full = allocator.child("full", 20 * MIB);
    long first = full.handles().allocate(16 * MIB);
    assertThatThrownBy(() -> full.allocate(8 * MIB)).hasMessageContaining("SitesTest.aRefusal");
    full.handles().free(first);
    leak(full, 16 * MIB, 16 << 20);
    assertThatThrownBy(() -> full.child("asks", 20 * MIB).allocate(8 * MIB))
        .isInstanceOf(AllocationFailedException.class)
        .hasMessageContainingAll("16,777,216 bytes in 1 block", "SitesTest.leak(");
  }

  @Test
  void droppedBlocksAreCountedAndLoggedOnceForASite() throws InterruptedException {
    List<String> log = new CopyOnWriteArrayList<>();
    Logger logger = Logger.getLogger("io.heapsmith");
    logger.setFilter(
        entry -> {
          log.add(entry.getMessage());
          return false;
        });
    try {
      allocator.sampleEvery(1);
      for (int i = 0; i < 50; i++) allocator.allocate(1000);
      for (int i = 0; i < 50; i++) allocator.allocate(1000).close();
      handles.allocate(100);
      try (Block kept = allocator.allocate(200)) {
        collectUntil(() -> allocator.sites().get(0).dropped() == 50_000);
        assertThat(allocator.sites()).map(AllocationSite::dropped).containsExactly(50_000L, 0L, 0L);
      }
      assertThat(log).filteredOn(line -> line.contains("SitesTest.droppedBlocks")).hasSize(1);
    } finally {
      logger.setFilter(null);
    }
  }

  @Test
  void threadsThatFreeEachOthersBlocksLeaveNoSample() {
    allocator.sampleEvery(4096);
    List<Block> blocks =
        new ArrayList<>(
            IntStream.range(0, 20_000).parallel().mapToObj(i -> allocator.allocate(500)).toList());
    assertThat(allocator.sites().stream().mapToLong(AllocationSite::bytes).sum())
        .isBetween(5_000_000L, 20_000_000L);
    blocks.parallelStream().forEach(Block::close);
    assertThat(allocator.sites()).isEmpty();
  }

  @Test
  void samplesDoNotKeepAForgottenAllocatorAlive() throws InterruptedException {
    Allocator forgotten = Allocator.builder().giveBackAfter(null).build();
    leak(forgotten, 8 * MIB, 8 << 20);
    WeakReference<Object> stack = new WeakReference<>(forgotten.sites().get(0).stack());
    forgotten = null;
    collectUntil(() -> stack.get() == null);
  }

  @Test
  void aRecordingThatStartsLaterHasTheSites(@TempDir Path folder) throws IOException {
    leak(allocator, 8 * MIB, 8 << 20);
    try (Recording recording = new Recording()) {
      recording.start();
      recording.dump(folder.resolve("sites.jfr"));
    }
    assertThat(RecordingFile.readAllEvents(folder.resolve("sites.jfr")))
        .filteredOn(event -> event.getEventType().getName().equals("heapsmith.Site"))
        .anySatisfy(
            event -> {
              assertThat(event.getString("allocator")).isEqualTo("service");
              assertThat(event.getString("stack")).startsWith("io.heapsmith.SitesTest.leak(");
              assertThat(event.getLong("bytes")).isEqualTo(8 * MIB);
            });
  }

  @Test
  @Tag("slow")
  void theEventRecurs() throws InterruptedException {
    Semaphore events = new Semaphore(0);
    leak(allocator, 8 * MIB, 8 << 20);
    try (RecordingStream stream = new RecordingStream()) {
      stream.enable("heapsmith.Site").withPeriod(Duration.ofMillis(20));
      stream.onEvent(
          "heapsmith.Site",
          event -> events.release(event.getString("allocator").equals("service") ? 1 : 0));
      stream.startAsync();
      assertThat(events.tryAcquire(3, 1, TimeUnit.MINUTES)).isTrue();
    }
  }
}
