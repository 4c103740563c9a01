package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** A whole heap of tagged blocks, for an index and a rule that picks from it. C: tagged_heap.h. */
abstract class TaggedHeap<I extends FreeIndex> extends LiveMap<I> {
  TaggedHeap(String name, ByteBuffer bytes, Function<Tags<?>, I> makeIndex) {
    super(name, bytes, makeIndex);
    layOutMapAt(index.end());
  }

  /** Returns a free block of at least {@code size} bytes, or NONE. */
  abstract int choose(int size);

  @Override
  int take(int request, int alignment) {
    int size = blockSizeFor(request);
    int room = choose(padded(size, alignment));
    if (room == NONE) return NONE;
    int block = carve(room, roundUp(room, alignment) - room, size);
    markLive(block);
    countTaken(size - TAG);
    return block;
  }

  @Override
  boolean release(int block) {
    if (!isLive(block)) return false;
    clearLive(block);
    countReleased(sizeOf(block) - TAG);
    mergeAndFree(block);
    return true;
  }

  @Override
  boolean resize(int block, int request) {
    int oldSize = sizeOf(block);
    if (!resizeInPlace(block, blockSizeFor(request))) return false;
    countReleased(oldSize);
    countTaken(blockSizeFor(request));
    return true;
  }

  @Override
  final int usableSizeOf(int block) {
    return isLive(block) ? sizeOf(block) - TAG : 0;
  }

  @Override
  public final boolean walk(Visitor visitor) {
    for (int block = first; block != end; block += sizeOf(block)) {
      if (!isPlausible(block)) return false;
      visitor.visit(block, sizeOf(block) - TAG, !isFree(block));
    }
    return true;
  }

  @Override
  public @Nullable String check() {
    if (!isMapLengthPlausible()) return "the live map's length is wrong";
    String fault = checkTags();
    if (fault != null) return fault;
    int liveBlocks = 0;
    for (int block = first; block != end; block += sizeOf(block)) {
      if (isFree(block) == isLive(block)) return "a tag disagrees with the live map";
      if (isLive(block)) liveBlocks++;
    }
    return checkMap(liveBlocks);
  }
}
