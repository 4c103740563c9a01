package io.heapsmith.internal.lab.trace;

/** Turns the lines of one format into calls on a {@link Trace.Builder}. */
interface Parser {
  void parse(Line line) throws MalformedLineException;

  /** Warns of what only the end of the input can show. */
  void finish();

  /** The complaint about an input of this format that yields no calls. */
  default String noCalls() {
    return "holds no allocator calls";
  }
}
