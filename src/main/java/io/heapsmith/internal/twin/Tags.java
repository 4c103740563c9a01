package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Boundary tags: split, merge and resize blocks. C: tags.h, which has the layout. */
abstract class Tags<I extends FreeIndex> extends Twin {
  static final int TAG = WORD;
  static final int FREE = 1;
  static final int PREVIOUS_FREE = 2;
  static final int FLAGS = GRANULE - 1;

  final I index;

  Tags(String name, ByteBuffer bytes, Function<Tags<?>, I> makeIndex) {
    super(name, bytes);
    index = makeIndex.apply(this);
  }

  final int tagOf(int block) {
    return load(block - TAG);
  }

  final void setTag(int block, int tag) {
    store(block - TAG, tag);
  }

  final int sizeOf(int block) {
    return tagOf(block) & ~FLAGS;
  }

  final boolean isFree(int block) {
    return (tagOf(block) & FREE) != 0;
  }

  private static int closingSizeBefore(int block) {
    return block - TAG - WORD;
  }

  static int blockSizeFor(int request) {
    return roundUp(request + TAG, GRANULE);
  }

  /** A free block this large holds {@code size} bytes at the alignment, wherever it starts. */
  static int padded(int size, int alignment) {
    return (int) Math.min((long) size + Math.max(alignment, GRANULE) - GRANULE, Integer.MAX_VALUE);
  }

  // The blocks on either side are in use.
  private void makeFree(int block, int size) {
    int next = block + size;
    setTag(block, size | FREE);
    if (next != end) {
      store(closingSizeBefore(next), size);
      setTag(next, tagOf(next) | PREVIOUS_FREE);
    }
    index.insert(block, size);
  }

  // Uses the first `size` of `available` bytes, none of which is in the index, and frees the rest.
  private void makeUsed(int block, int size, int available) {
    int next = block + size;
    setTag(block, size | (tagOf(block) & PREVIOUS_FREE));
    if (size < available) {
      makeFree(next, available - size);
    } else if (next != end) {
      setTag(next, tagOf(next) & ~PREVIOUS_FREE);
    }
  }

  final int freeSizeAt(int block) {
    return block != end && isFree(block) ? sizeOf(block) : 0;
  }

  final int freeSizeBefore(int block) {
    return (tagOf(block) & PREVIOUS_FREE) != 0 ? load(closingSizeBefore(block)) : 0;
  }

  /** Cuts {@code size} bytes out of a free block, {@code gap} bytes from its start. */
  final int carve(int room, int gap, int size) {
    int available = sizeOf(room);
    index.remove(room, available);
    if (gap != 0) makeFree(room, gap);
    makeUsed(room + gap, size, available - gap);
    return room + gap;
  }

  /** No two free blocks touch, so one merge on each side is enough. */
  final void mergeAndFree(int block) {
    int size = sizeOf(block);
    int before = freeSizeBefore(block);
    int after = freeSizeAt(block + size);
    if (before != 0) index.remove(block - before, before);
    if (after != 0) index.remove(block + size, after);
    makeFree(block - before, before + size + after);
  }

  final boolean resizeInPlace(int block, int newSize) {
    int size = sizeOf(block);
    if (newSize == size) return true;
    int after = freeSizeAt(block + size);
    if (newSize > size + after) return false;
    if (after != 0) index.remove(block + size, after);
    makeUsed(block, newSize, size + after);
    return true;
  }

  @Override
  void format() {
    clear(0, index.end());
    makeFree(first, span());
  }

  /** Whether a block could start here and end inside the heap. */
  final boolean isPlausible(int block) {
    if (block < first || block >= end || block % GRANULE != 0) return false;
    int size = sizeOf(block);
    return size > 0 && size <= end - block;
  }

  final @Nullable String checkTags() {
    Tally walked = new Tally();
    Tally indexed = new Tally();
    int before = 0;
    for (int block = first; block != end; block += sizeOf(block)) {
      if (!isPlausible(block)) return "a block's size leads outside the heap";
      int flags = tagOf(block) & FLAGS & ~FREE;
      if (flags != (before != 0 ? PREVIOUS_FREE : 0)) return "a block's flags are wrong";
      if (freeSizeBefore(block) != before) return "a free block's two sizes differ";
      if (before != 0 && isFree(block)) return "two free blocks touch";
      before = freeSizeAt(block);
      if (before != 0) walked.add(block);
    }
    String fault = index.check(indexed);
    if (fault != null) return fault;
    return walked.matches(indexed) ? null : "the index does not hold exactly the free blocks";
  }
}
