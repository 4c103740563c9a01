package io.heapsmith.internal.pool;

/** Stands in front of other {@link Blocks}, and sees every block come, change and go. */
abstract class Watcher implements Blocks {
  final Blocks inner;

  Watcher(Blocks inner) {
    this.inner = inner;
  }

  abstract void opened(long handle, long size);

  /** The handle may be the same. */
  abstract void changed(long old, long handle, long size);

  abstract void freed(long handle);

  @Override
  public long allocate(long size, int alignment) {
    long handle = inner.allocate(size, alignment);
    if (handle != NO_ROOM) opened(handle, size);
    return handle;
  }

  @Override
  public boolean free(long handle) {
    // A free that finds damage throws, and has freed the block all the same.
    boolean wasLive = true;
    try {
      wasLive = inner.free(handle);
      return wasLive;
    } finally {
      if (wasLive) freed(handle);
    }
  }

  @Override
  public long resize(long handle, long size) {
    long resized = inner.resize(handle, size);
    if (resized != NO_ROOM && resized != DEAD) changed(handle, resized, size);
    return resized;
  }

  @Override
  public long relocate(long handle) {
    long moved = inner.relocate(handle);
    if (moved != handle && moved != DEAD) changed(handle, moved, inner.sizeOf(moved));
    return moved;
  }

  @Override
  public long sizeOf(long handle) {
    return inner.sizeOf(handle);
  }

  @Override
  public long locate(long handle, long index, long length) {
    return inner.locate(handle, index, length);
  }

  @Override
  public void zero(long handle) {
    inner.zero(handle);
  }

  @Override
  public void correct(long requested, long blocks, long cached, long stranded) {
    inner.correct(requested, blocks, cached, stranded);
  }

  @Override
  public void flush() {
    inner.flush();
  }
}
