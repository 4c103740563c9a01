package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/**
 * Best fit from one size-sorted list, in the fewest bytes. C: compact.c, which has the layout. A
 * chunk is a block with its header, and a size is a chunk's.
 */
final class Compact extends Twin {
  private static final int FIRST_FREE = 0;
  private static final int FIELDS_WHEN_FREE = 3;

  private final int width;
  private final int smallestChunk;

  Compact(ByteBuffer bytes) {
    super("compact", bytes);
    width = highestBit(capacity - 1) / 8 + 1;
    smallestChunk = FIELDS_WHEN_FREE * width;
    first = width;
    end = capacity;
  }

  private int field(int offset) {
    int value = 0;
    for (int i = 0; i < width; i++) value |= Byte.toUnsignedInt(bytes.get(offset + i)) << (8 * i);
    return value;
  }

  private void setField(int offset, int value) {
    for (int i = 0; i < width; i++) bytes.put(offset + i, (byte) (value >> (8 * i)));
  }

  private boolean isFree(int chunk) {
    return field(chunk) == 0;
  }

  private int nextLink(int chunk) {
    return chunk + 2 * width;
  }

  private int sizeOf(int chunk) {
    int size = field(chunk);
    return size != 0 ? size : field(chunk + width);
  }

  private int chunkSizeFor(int request) {
    return Math.max(request + width, smallestChunk);
  }

  private boolean isPlausible(int chunk) {
    if (chunk < first || !holds(chunk, smallestChunk)) return false;
    int size = sizeOf(chunk);
    return size >= smallestChunk && holds(chunk, size);
  }

  private long keyOf(int chunk) {
    return ((long) sizeOf(chunk) << 32) | chunk;
  }

  // The next free chunk in the list. Keys must rise, so damage ends the list and cannot make a
  // ring.
  private int nextFree(int chunk) {
    int next = field(nextLink(chunk));
    return next != NONE && keyOf(next) > keyOf(chunk) ? next : NONE;
  }

  // The link that holds the free chunk, or would if it were in the list.
  private int placeOf(int chunk) {
    long key = keyOf(chunk);
    int link = FIRST_FREE;
    for (int other = field(link); other != NONE && keyOf(other) < key; other = nextFree(other)) {
      link = nextLink(other);
    }
    return link;
  }

  private void makeFree(int chunk, int size) {
    setField(chunk, 0);
    setField(chunk + width, size);
    int link = placeOf(chunk);
    setField(nextLink(chunk), field(link));
    setField(link, chunk);
  }

  // Takes a free chunk out of the list, and returns its size.
  private int unlist(int chunk) {
    setField(placeOf(chunk), field(nextLink(chunk)));
    return sizeOf(chunk);
  }

  // Uses `size` of `available` bytes, or all of them if the rest is too small to stand alone.
  private void makeUsed(int chunk, int size, int available) {
    if (available - size < smallestChunk) size = available;
    setField(chunk, size);
    if (size < available) makeFree(chunk + size, available - size);
    countTaken(size - width);
  }

  private int freeSizeAt(int chunk) {
    return chunk < end && isFree(chunk) ? sizeOf(chunk) : 0;
  }

  // Walks to a live block. Returns the chunk before it, its own if it is the first, or else NONE.
  private int walkTo(int block) {
    int before = first;
    int chunk = before;
    while (isPlausible(chunk)) {
      if (chunk + width >= block) return chunk + width == block && !isFree(chunk) ? before : NONE;
      before = chunk;
      chunk += sizeOf(chunk);
    }
    return NONE;
  }

  // What must be skipped to align the payload: nothing, or enough to be a free chunk.
  private int gapIn(int chunk, int alignment) {
    int block = chunk + width;
    if ((block & (alignment - 1)) == 0) return 0;
    return roundUp(block + smallestChunk, alignment) - block;
  }

  @Override
  void format() {
    setField(FIRST_FREE, NONE);
    makeFree(first, span());
  }

  @Override
  int take(int request, int alignment) {
    int size = chunkSizeFor(request);
    for (int room = field(FIRST_FREE); room != NONE; room = nextFree(room)) {
      int gap = gapIn(room, alignment);
      if (sizeOf(room) - gap < size) continue;
      int available = unlist(room);
      if (gap != 0) makeFree(room, gap);
      makeUsed(room + gap, size, available - gap);
      return room + gap + width;
    }
    return NONE;
  }

  @Override
  boolean release(int block) {
    int before = walkTo(block);
    if (before == NONE) return false;
    int chunk = block - width;
    int size = sizeOf(chunk);
    countReleased(size - width);
    if (freeSizeAt(chunk + size) != 0) size += unlist(chunk + size);
    if (isFree(before)) {
      size += unlist(before);
      chunk = before;
    }
    makeFree(chunk, size);
    return true;
  }

  @Override
  boolean resize(int block, int request) {
    int chunk = block - width;
    int size = sizeOf(chunk);
    int after = freeSizeAt(chunk + size);
    if (chunkSizeFor(request) > size + after) return false;
    if (after != 0) unlist(chunk + size);
    countReleased(size - width);
    makeUsed(chunk, chunkSizeFor(request), size + after);
    return true;
  }

  @Override
  int usableSizeOf(int block) {
    return walkTo(block) != NONE ? sizeOf(block - width) - width : 0;
  }

  @Override
  public boolean walk(Visitor visitor) {
    for (int chunk = first; chunk != end; chunk += sizeOf(chunk)) {
      if (!isPlausible(chunk)) return false;
      visitor.visit(chunk + width, sizeOf(chunk) - width, !isFree(chunk));
    }
    return true;
  }

  @Override
  public @Nullable String check() {
    Tally walked = new Tally();
    Tally listed = new Tally();
    boolean afterFree = false;
    for (int chunk = first; chunk != end; chunk += sizeOf(chunk)) {
      if (!isPlausible(chunk)) return "a block's size leads outside the heap";
      if (afterFree && isFree(chunk)) return "two free blocks touch";
      afterFree = isFree(chunk);
      if (afterFree) walked.add(chunk);
    }
    long lastKey = 0;
    for (int chunk = field(FIRST_FREE); chunk != NONE; chunk = field(nextLink(chunk))) {
      if (!isPlausible(chunk) || keyOf(chunk) <= lastKey) return "the free list is out of order";
      lastKey = keyOf(chunk);
      listed.add(chunk);
    }
    return walked.matches(listed) ? null : "the index does not hold exactly the free blocks";
  }
}
