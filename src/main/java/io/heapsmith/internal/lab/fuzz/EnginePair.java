package io.heapsmith.internal.lab.fuzz;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.binding.Pages;
import io.heapsmith.internal.engine.Engine;
import io.heapsmith.internal.lab.measure.BlockPattern;
import io.heapsmith.internal.twin.Twins;
import java.nio.ByteBuffer;
import java.util.function.Function;

/** An algorithm in C and its twin, each over a region of its own, held to the same answers. */
public final class EnginePair {
  /** Makes an engine for a {@code heapsmith_algorithm}. */
  public interface Maker {
    Engine over(int algorithm, Pages pages);
  }

  public static final Maker TWINS = (algorithm, pages) -> Twins.over(algorithm, pages.bytes());

  // Filling the ends of a block finds what filling all of it would, many times faster.
  private static final int FILLED_AT_EACH_END = 96;

  private final int algorithm;
  private final Maker inC;
  private final Maker inJava;
  private Pages nativePages;
  private Pages twinPages;
  private Engine nativeEngine;
  private Engine twin;
  private long questions;

  /** Both regions start as the same rubbish. */
  @SuppressWarnings("EnumOrdinal") // the enum is in the order of heapsmith_algorithm
  EnginePair(Algorithm algorithm, Maker inC, Maker inJava, ByteBuffer first, ByteBuffer second) {
    this.algorithm = algorithm.ordinal();
    this.inC = inC;
    this.inJava = inJava;
    nativePages = Pages.over(first);
    twinPages = Pages.over(second);
    BlockPattern.fill(nativePages.bytes(), 0, first.remaining(), -2);
    twinPages.bytes().put(0, first, 0, first.remaining());
    nativeEngine = inC.over(this.algorithm, nativePages);
    twin = inJava.over(this.algorithm, twinPages);
    nativeEngine.create();
    twin.create();
  }

  /** Asks both, and returns the answer that they agree on. */
  <T> T agree(String what, Function<Engine, T> question) {
    questions++;
    T fromC = question.apply(nativeEngine);
    T fromTwin = question.apply(twin);
    if (!fromC.equals(fromTwin))
      throw new Violation(
          "C and its twin disagree",
          what + " is " + fromC + " in C but " + fromTwin + " in the twin");
    return fromC;
  }

  long questions() {
    return questions;
  }

  Engine twin() {
    return twin;
  }

  void expectSameBytes() {
    int offset = nativePages.bytes().mismatch(twinPages.bytes());
    if (offset >= 0)
      throw new Violation("C and its twin disagree", "the two regions differ at offset " + offset);
  }

  void handOver() {
    Pages former = nativePages;
    nativePages = twinPages;
    twinPages = former;
    nativeEngine = inC.over(algorithm, nativePages);
    twin = inJava.over(algorithm, twinPages);
    if (!agree("whether the heap opens", Engine::open))
      throw new Violation("broken invariant", "the heap does not open: " + twin.check());
  }

  void fill(long block, long size, int id) {
    int part = (int) Math.min(size / 2, FILLED_AT_EACH_END);
    for (Pages pages : new Pages[] {nativePages, twinPages}) {
      BlockPattern.fill(pages.bytes(), (int) block, part, id);
      BlockPattern.fill(pages.bytes(), (int) (block + size - part), part, id);
    }
  }

  /**
   * Whether the first {@code kept} bytes of a block that was filled at {@code size} are as they
   * were.
   */
  boolean isFilled(long block, long size, long kept, int id) {
    int part = (int) Math.min(size / 2, FILLED_AT_EACH_END);
    ByteBuffer bytes = nativePages.bytes();
    return BlockPattern.isFilled(bytes, (int) block, (int) Math.min(part, kept), id)
        && (kept < size || BlockPattern.isFilled(bytes, (int) (block + size - part), part, id));
  }

  boolean isZero(long block, long size) {
    return nativePages
        .bytes()
        .slice((int) block, (int) size)
        .equals(ByteBuffer.allocate((int) size));
  }
}
