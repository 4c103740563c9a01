package java.lang.foreign;

import java.nio.Buffer;
import java.util.function.Consumer;

/** More signatures of Java 22. */
@SuppressWarnings("DoNotCallSuggester")
public interface MemorySegment {
  /** A segment's lifetime. */
  interface Scope {}

  static MemorySegment ofBuffer(Buffer buffer) {
    throw new UnsupportedOperationException("only a signature");
  }

  static MemorySegment ofAddress(long address) {
    throw new UnsupportedOperationException("only a signature");
  }

  MemorySegment reinterpret(long size, Arena arena, Consumer<MemorySegment> cleanup);

  long address();

  MemorySegment fill(byte value);

  MemorySegment asSlice(long offset, long size);

  MemorySegment reinterpret(long size);

  MemorySegment reinterpret(Arena arena, Consumer<MemorySegment> cleanup);
}
