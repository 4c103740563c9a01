package io.heapsmith.internal.twin;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** First fit, starting at the rover and wrapping round. C: next_fit.c. */
final class NextFit extends TaggedHeap<AddressTree> {
  private static final int ROVER = AddressTree.ROOT + WORD;

  NextFit(ByteBuffer bytes) {
    super("next-fit", bytes, AddressTree::new);
    layOutMapAt(ROVER + WORD);
  }

  @Override
  void format() {
    super.format();
    store(ROVER, NONE);
  }

  @Override
  int choose(int size) {
    int block = index.lowestFitFrom(load(ROVER), size);
    return block != NONE ? block : index.lowestFit(size);
  }

  private void pullRoverTo(int block) {
    if (isBelow(load(ROVER) - block, freeSizeAt(block))) store(ROVER, block);
  }

  @Override
  int take(int request, int alignment) {
    int block = super.take(request, alignment);
    if (block != NONE) store(ROVER, block + blockSizeFor(request));
    return block;
  }

  @Override
  boolean release(int block) {
    if (!isLive(block)) return false;
    int merged = block - freeSizeBefore(block);
    super.release(block);
    pullRoverTo(merged);
    return true;
  }

  @Override
  boolean resize(int block, int request) {
    if (!super.resize(block, request)) return false;
    pullRoverTo(block + blockSizeFor(request));
    return true;
  }

  @Override
  public @Nullable String check() {
    int rover = load(ROVER);
    return isBelow(end, rover) || rover % GRANULE != 0
        ? "the rover is off the heap"
        : super.check();
  }
}
