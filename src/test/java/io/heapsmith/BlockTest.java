package io.heapsmith;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class BlockTest {
  private final Allocator allocator = Allocator.builder().limit(64 << 20).build();

  @AfterEach
  void nothingLeaks() {
    allocator.close();
  }

  @Test
  void primitivesAreLittleEndianAndNeedNoAlignment() {
    try (Block block = allocator.allocate(29)) {
      block.putByte(0, (byte) -1);
      block.putShort(1, (short) 0x0102);
      block.putChar(3, 'é');
      block.putInt(5, -7);
      block.putLong(9, Long.MIN_VALUE + 1);
      block.putFloat(17, 1.5f);
      block.putDouble(21, -2.25);
      assertThat(
              List.of(
                  block.getByte(0),
                  block.getShort(1),
                  block.getChar(3),
                  block.getInt(5),
                  block.getLong(9),
                  block.getFloat(17),
                  block.getDouble(21)))
          .isEqualTo(List.of((byte) -1, (short) 0x0102, 'é', -7, Long.MIN_VALUE + 1, 1.5f, -2.25));
      assertThat(block.getByte(1)).isEqualTo((byte) 2);
    }
  }

  @ParameterizedTest
  @ValueSource(
      longs = {
        -1,
        13,
        20,
        1L << 32,
        (1L << 32) + 4,
        Integer.MAX_VALUE,
        Long.MAX_VALUE,
        Long.MIN_VALUE
      })
  void everyAccessIsBoundedByTheSizeRequested(long index) {
    try (Block block = allocator.allocate(20);
        Block other = allocator.allocate(8)) {
      List<Runnable> accesses =
          List.of(
              () -> block.getLong(index),
              () -> block.putDouble(index, 0),
              () -> block.getBytes(index, new byte[8]),
              () -> block.putBytes(index, new byte[8]),
              () -> block.getBytes(index, ByteBuffer.allocate(8)),
              () -> block.putBytes(index, ByteBuffer.allocate(8)),
              () -> block.fill(index, 8, (byte) 0),
              () -> block.copyTo(index, other, 0, 8),
              () -> other.copyTo(0, block, index, 8));
      for (Runnable access : accesses)
        assertThatThrownBy(access::run)
            .isInstanceOf(IndexOutOfBoundsException.class)
            .hasMessage("8 bytes at index " + index + " do not lie in a block of 20");
    }
  }

  @Test
  void aBlockSmallerThanTheValueRefusesIt() {
    try (Block empty = allocator.allocate(0);
        Block three = allocator.allocate(3)) {
      assertThatThrownBy(() -> empty.getByte(0)).isInstanceOf(IndexOutOfBoundsException.class);
      assertThatThrownBy(() -> three.getLong(0)).isInstanceOf(IndexOutOfBoundsException.class);
      assertThat(empty.address()).isNotEqualTo(three.address());
    }
  }

  @Test
  void copiesMoveBuffersAndMayOverlap() {
    try (Block block = allocator.allocate(6)) {
      ByteBuffer source = ByteBuffer.wrap("abcdef".getBytes(UTF_8));
      block.putBytes(0, source);
      block.copyTo(0, block, 2, 4);
      ByteBuffer target = ByteBuffer.allocate(6);
      block.getBytes(0, target);
      assertThat(target.array()).asString(UTF_8).isEqualTo("ababcd");
      assertThat(source.remaining() + target.remaining()).isZero();
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 1, 7, 8, 255, 256, 257, 1000, 70_001})
  void fillSetsExactlyItsRange(int length) {
    try (Block block = allocator.allocateZeroed(length + 6)) {
      block.fill(3, length, (byte) 0x9C);
      byte[] expected = new byte[length + 6];
      Arrays.fill(expected, 3, 3 + length, (byte) 0x9C);
      assertThat(contentsOf(block)).isEqualTo(expected);
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {100, 100_000, 3 << 20})
  void zeroedBlocksAreZeroEvenWhenReused(int size) {
    for (int round = 0; round < 4; round++) {
      try (Block block = allocator.allocateZeroed(size)) {
        assertThat(Arrays.mismatch(contentsOf(block), new byte[size])).isEqualTo(-1);
        block.fill((byte) 1);
      }
    }
  }

  @Test
  void resizingKeepsContentsAndAlignment() {
    try (Block block = allocator.allocate(8, 256)) {
      block.putLong(0, 42);
      for (int size : new int[] {12, 5000, 3 << 20, 9, 70_000}) {
        assertThat(block.resize(size).size()).isEqualTo(size);
        assertThat(block.getLong(0)).isEqualTo(42);
        assertThat(block.address() % 256).isZero();
        assertThat(allocator.stats().requested()).isEqualTo(size);
      }
      assertThatThrownBy(() -> block.resize(65 << 20))
          .isInstanceOf(AllocationFailedException.class);
      assertThatThrownBy(() -> block.resize(-1)).isInstanceOf(IllegalArgumentException.class);
      assertThat(block.size()).isEqualTo(70_000);
      assertThat(block.getLong(0)).isEqualTo(42);
    }
  }

  @Test
  void aViewWorksWithChannels(@TempDir Path folder) throws IOException {
    try (Block out = allocator.allocate(5);
        Block in = allocator.allocate(5);
        FileChannel file =
            FileChannel.open(
                folder.resolve("f"),
                StandardOpenOption.CREATE,
                StandardOpenOption.READ,
                StandardOpenOption.WRITE)) {
      out.putBytes(0, "hello".getBytes(UTF_8));
      assertThat(file.write(out.asByteBuffer())).isEqualTo(5);
      assertThat(file.read(in.asByteBuffer(), 0)).isEqualTo(5);
      assertThat(contentsOf(in)).asString(UTF_8).isEqualTo("hello");
    }
  }

  @Test
  void atomicsWorkOnlyWhenAligned() throws InterruptedException {
    try (Block block = allocator.allocateZeroed(20)) {
      Runnable count =
          () -> {
            for (int i = 0; i < 50_000; i++) block.getAndAddLong(8, 1L << 32);
            for (int i = 0; i < 50_000; i++) block.getAndAddInt(16, -1);
          };
      Thread other = new Thread(count);
      other.start();
      count.run();
      other.join();
      assertThat(block.getLongVolatile(8)).isEqualTo(100_000L << 32);
      assertThat(block.getIntVolatile(16)).isEqualTo(-100_000);
      block.putLongRelease(0, 1);
      assertThat(block.compareAndSetLong(0, 2, 3)).isFalse();
      assertThat(block.compareAndSetInt(0, 1, 2)).isTrue();
      assertThat(block.getLong(0)).isEqualTo(2);
      assertThatThrownBy(() -> block.getLongVolatile(4))
          .isInstanceOf(IllegalArgumentException.class)
          .hasMessage("index 4 is misaligned: atomic access to 8 bytes needs a multiple of 8");
      assertThatThrownBy(() -> block.putLongVolatile(16, 0))
          .isInstanceOf(IndexOutOfBoundsException.class);
    }
  }

  @Test
  void rangesOfManyPiecesCopyAndCompare() {
    long[] values = new java.util.Random(1).longs(400_000).toArray();
    int bytes = values.length * 8;
    try (Block block = allocator.allocate(bytes + 11);
        Block other = allocator.allocate(bytes)) {
      block.putLongs(3, values, 0, values.length);
      other.putLongs(0, values, 0, values.length);
      block.copyTo(3, block, 11, bytes);
      assertThat(block.mismatch(11, other, 0, bytes)).isEqualTo(-1);
      block.copyTo(11, block, 1, bytes);
      long[] back = new long[values.length];
      block.getLongs(1, back, 0, back.length);
      assertThat(Arrays.mismatch(back, values)).isEqualTo(-1);
      block.putByte(1 + 2_500_000, (byte) 1);
      other.putByte(2_500_000, (byte) -1);
      assertThat(block.mismatch(1, other, 0, bytes)).isEqualTo(2_500_000);
      assertThat(block.compare(1, bytes, other, 0, bytes)).isNegative();
      assertThat(block.compare(1, 100, other, 0, 99)).isPositive();
      assertThatThrownBy(() -> block.getLongs(0, back, 1, back.length))
          .isInstanceOf(IndexOutOfBoundsException.class);
    }
  }

  @Test
  void arraysOfEveryPrimitiveAreLittleEndian() {
    try (Block block = allocator.allocate(8)) {
      block.putInts(0, new int[] {9, 0x00020001, 0x3F800000}, 1, 2);
      short[] shorts = new short[2];
      float[] floats = new float[1];
      block.getShorts(0, shorts, 0, 2);
      block.getFloats(4, floats, 0, 1);
      assertThat(shorts).containsExactly(1, 2);
      assertThat(floats).containsExactly(1);
      block.putDoubles(0, new double[] {2}, 0, 1);
      char[] chars = new char[1];
      block.getChars(6, chars, 0, 1);
      assertThat(chars).containsExactly((char) 0x4000);
    }
  }

  @Test
  void rangesGoToAndFromChannels() throws IOException {
    var sink = new java.io.ByteArrayOutputStream();
    var source = Channels.newChannel(new java.io.ByteArrayInputStream("abc".getBytes(UTF_8)));
    try (Block block = allocator.allocate(8)) {
      assertThat(block.readFrom(2, source, 6)).isEqualTo(3);
      assertThat(block.readFrom(0, source, 8)).isEqualTo(-1);
      assertThat(block.writeTo(3, Channels.newChannel(sink), 2)).isEqualTo(2);
    }
    assertThat(sink.toString(UTF_8)).isEqualTo("bc");
  }

  @Test
  void nativeCodeSeesTheBytesAtTheAddress() {
    try (Block block = allocator.allocate(8)) {
      block.putLong(0, 42);
      assertThat(new com.sun.jna.Pointer(block.address()).getLong(0)).isEqualTo(42);
    }
  }

  @Test
  void aClosedBlockCannotReachItsMemorysNewOwner() {
    Block first = allocator.allocate(64);
    long address = first.address();
    first.close();
    try (Block second = allocator.allocate(64)) {
      assertThat(second.address()).isEqualTo(address);
      first.close();
      List<Runnable> uses =
          List.of(
              () -> first.putLong(0, 1),
              first::address,
              first::asByteBuffer,
              () -> first.resize(60),
              () -> first.resize(6000));
      for (Runnable use : uses)
        assertThatThrownBy(use::run)
            .isInstanceOf(IllegalStateException.class)
            .hasMessage("the block is closed");
      try (Block third = allocator.allocate(64)) {
        assertThat(third.address()).isNotEqualTo(address);
      }
    }
  }

  private static byte[] contentsOf(Block block) {
    byte[] bytes = new byte[(int) block.size()];
    block.getBytes(0, bytes);
    return bytes;
  }
}
