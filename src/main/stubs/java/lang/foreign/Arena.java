package java.lang.foreign;

/**
 * The signatures of Java 22 that {@code Segments} uses, so that a JDK 17 can compile it. Nothing in
 * this folder becomes a class file.
 */
@SuppressWarnings("DoNotCallSuggester")
public interface Arena extends AutoCloseable {
  static Arena ofConfined() {
    throw new UnsupportedOperationException("only a signature");
  }

  static Arena ofShared() {
    throw new UnsupportedOperationException("only a signature");
  }

  MemorySegment allocate(long size, long alignment);

  MemorySegment.Scope scope();

  @Override
  void close();
}
