package io.heapsmith.testing;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;

import com.sun.jna.Native;
import io.heapsmith.Backend;
import io.heapsmith.Heap;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.ByteBuffer;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class AllocatorCheckTest {
  /** Slots of one size, on a stack. */
  static class Pool implements RegionAllocator {
    static final int SLOT = 4096;

    final Deque<Long> spare = new ArrayDeque<>();

    Pool(ByteBuffer region) {
      for (long offset = 0; offset + SLOT <= region.capacity(); offset += SLOT) spare.add(offset);
    }

    @Override
    public long allocate(long size) {
      return size > SLOT || spare.isEmpty() ? NO_BLOCK : spare.pop();
    }

    @Override
    public void free(long block) {
      spare.push(block);
    }
  }

  record OverHeap(Heap heap) implements RegionAllocator {
    @Override
    public long allocate(long size) {
      return orNoBlock(heap.allocate(size));
    }

    @Override
    public void free(long block) {
      heap.free(block);
    }

    @Override
    public long reallocate(long block, long size) {
      return orNoBlock(heap.reallocate(block, size));
    }

    private static long orNoBlock(long block) {
      return block == 0 ? NO_BLOCK : block;
    }
  }

  @Test
  void aCorrectAllocatorPassesWithNoNotes() {
    AllocatorCheck check =
        AllocatorCheck.of(
            region -> new OverHeap(Heap.builder().backend(Backend.JAVA).over(region).build()));
    assertThat(check.strict().calls(20_000).run()).isEmpty();
  }

  @Test
  void aNoteFailsOnlyWhenStrict() {
    AllocatorCheck check = AllocatorCheck.of(Pool::new).calls(5000).capacity(1 << 16);
    assertThat(check.run()).singleElement().asString().startsWith("no realloc");
    assertThatThrownBy(check.strict()::run)
        .isInstanceOf(AssertionError.class)
        .hasMessageContaining("no realloc");
  }

  @Test
  void aFailureIsAShrunkReproducer() {
    AllocatorCheck check =
        AllocatorCheck.of(
            region ->
                new Pool(region) {
                  @Override
                  public void free(long block) {
                    if (spare.isEmpty()) super.free(block);
                    super.free(block);
                  }
                });
    String reproducer = catchThrowable(check.capacity(3 * Pool.SLOT)::run).getMessage();
    assertThat(reproducer).contains("# overlapping blocks: at call 6").hasLineCount(3 + 6);
    assertThatThrownBy(() -> check.replay(reproducer)).hasMessage(reproducer);
    assertThat(AllocatorCheck.of(Pool::new).replay(reproducer)).hasSize(1);
  }

  @Test
  void findsAResizeThatDoesNotCopy() {
    AllocatorCheck check =
        AllocatorCheck.of(
            region ->
                new Pool(region) {
                  @Override
                  public long reallocate(long block, long size) {
                    long moved = allocate(size);
                    if (moved != NO_BLOCK) free(block);
                    return moved;
                  }
                });
    assertThatThrownBy(check::run)
        .hasMessageContaining("contents lost in realloc")
        .hasMessageEndingWith("alloc 0 1\nrealloc 0 1\n");
  }

  @Test
  void whatTheAllocatorThrowsIsTheCause() {
    AllocatorCheck check =
        AllocatorCheck.of(
            region ->
                new Pool(region) {
                  @Override
                  public long allocate(long size) {
                    return Math.toIntExact(size) == 0 ? NO_BLOCK : super.allocate(size);
                  }
                });
    assertThatThrownBy(check::run)
        .hasMessageEndingWith("alloc 0 2147483648\n")
        .hasCauseInstanceOf(ArithmeticException.class);
  }

  @Test
  void refusesTextThatIsNoReproducer() {
    assertThatThrownBy(() -> AllocatorCheck.of(Pool::new).replay("alloc 0 1"))
        .isInstanceOf(IllegalArgumentException.class);
  }

  public static final class User implements Supplier<List<String>> {
    @Override
    public List<String> get() {
      return AllocatorCheck.of(Pool::new).calls(100).capacity(1 << 16).run();
    }
  }

  @Test
  void needsOnlyJna() throws Exception {
    URL[] path =
        Stream.of(AllocatorCheck.class, Native.class, User.class)
            .map(type -> type.getProtectionDomain().getCodeSource().getLocation())
            .toArray(URL[]::new);
    try (URLClassLoader alone = new URLClassLoader(path, ClassLoader.getPlatformClassLoader())) {
      Supplier<?> user =
          (Supplier<?>) alone.loadClass(User.class.getName()).getConstructor().newInstance();
      assertThat(user.get()).isEqualTo(new User().get());
    }
  }
}
