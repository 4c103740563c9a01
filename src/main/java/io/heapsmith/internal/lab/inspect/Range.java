package io.heapsmith.internal.lab.inspect;

/** The addresses from start up to, but without, end. */
record Range(long start, long end) {
  static Range ofHex(String start, String end) {
    return new Range(Long.parseUnsignedLong(start, 16), Long.parseUnsignedLong(end, 16));
  }

  long size() {
    return end - start;
  }

  /** Its size is 0 or less if the two do not meet. */
  Range within(Range other) {
    return new Range(Math.max(start, other.start), Math.min(end, other.end));
  }
}
