package io.heapsmith.internal.binding;

import io.heapsmith.Backend;
import io.heapsmith.internal.slab.StampedSpace;
import java.lang.ref.Reference;

/** An allocator's core, in its address space, with its requests served by one backend. */
public final class BoundCore extends StampedSpace {
  private final AddressSpace space;
  private final Backend backend;

  public BoundCore(AddressSpace space, long core, Backend backend) {
    super(core);
    this.space = space;
    this.backend = backend;
  }

  @Override
  protected long serve() {
    try {
      if (backend == Backend.JNA) return CApi.heapsmith_internal_slab(core);
      if (backend == Backend.JNI) return JniEngine.slab0(core);
      if (backend == Backend.FFM) return FfmEngine.slab(core);
      return super.serve();
    } finally {
      Reference.reachabilityFence(space);
    }
  }

  @Override
  public byte getByte(long address) {
    return Memory.getByte(space, address);
  }

  @Override
  public void putByte(long address, byte value) {
    Memory.putByte(space, address, value);
  }

  @Override
  public short getShort(long address) {
    return Memory.getShort(space, address);
  }

  @Override
  public void putShort(long address, short value) {
    Memory.putShort(space, address, value);
  }

  @Override
  public int getInt(long address) {
    return Memory.getInt(space, address);
  }

  @Override
  public void putInt(long address, int value) {
    Memory.putInt(space, address, value);
  }

  @Override
  public long getLong(long address) {
    return Memory.getLong(space, address);
  }

  @Override
  public void putLong(long address, long value) {
    Memory.putLong(space, address, value);
  }

  @Override
  public void clear(long address, int length) {
    Ranges.fill(space, address, length, (byte) 0);
  }
}
