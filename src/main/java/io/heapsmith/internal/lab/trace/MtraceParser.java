package io.heapsmith.internal.lab.trace;

import static io.heapsmith.internal.lab.trace.AddressSpace.NULL;

import io.heapsmith.internal.lab.trace.Source.Oddity;

/** The logs of glibc's mtrace: {@code [@ CALLER] SIGN ADDRESS [SIZE]}, in hexadecimal. */
final class MtraceParser implements Parser {
  private static final String SIGNS = "+-<>!";
  private static final long NONE = 0;

  private final AddressSpace process;
  private final Source source;

  // A "<" line that waits for its ">" line.
  private long reallocLine = NONE;
  private long reallocAddress;

  MtraceParser(Trace.Builder trace, Source source) {
    this.process = new AddressSpace(trace, source);
    this.source = source;
  }

  /** Whether a log may start with this line. The cursor is at its first word. */
  static boolean recognizes(Line line) {
    if (line.skip('=')) {
      line.skipBlanks();
      return line.continuesWith("Start");
    }
    boolean hasCaller = line.peek() == '@';
    if (!hasCaller && SIGNS.indexOf(line.peek()) < 0) {
      return false;
    }
    line.skipByte();
    if (!line.atWordEnd()) {
      return false;
    }
    line.skipBlanks();
    return hasCaller || line.continuesWith("0x") || line.continuesWith("(nil)");
  }

  @Override
  public void parse(Line line) throws MalformedLineException {
    // "= Start" and "= End" mark where tracing was switched on and off.
    if (line.restIsEmpty() || line.skip('=')) {
      return;
    }
    skipCaller(line);
    int sign = sign(line);
    long address = address(line);
    long size = sign == '-' || sign == '<' ? 0 : line.numberWord(16, "a hexadecimal size");
    line.expectEnd();
    switch (sign) {
      case '+' -> process.reallocate(NULL, size, address, line.number());
      case '-' -> process.free(address);
      case '<' -> {
        reallocLine = line.number();
        reallocAddress = address;
      }
      case '>' -> {
        process.reallocate(reallocAddress, size, address, line.number());
        reallocLine = NONE;
        reallocAddress = NULL;
      }
      default -> {} // "!" is a realloc that failed and left its block alone.
    }
  }

  @Override
  public void finish() {
    if (reallocLine != NONE && !source.hasWarned(Oddity.CUT_SHORT)) {
      source.warn(Oddity.UNFINISHED_CALL, reallocLine, "skipping a realloc with no \">\" line");
    }
  }

  private static void skipCaller(Line line) {
    if (line.skip('@')) {
      line.skipBlanks();
      // A caller's path may hold spaces, but it ends with an address in brackets.
      if (!line.skipPastLast(']')) {
        line.skipWord();
      }
      line.skipBlanks();
    }
  }

  private int sign(Line line) throws MalformedLineException {
    int sign = line.peek();
    if (SIGNS.indexOf(sign) < 0) {
      throw line.expected("one of + - < > !");
    }
    if (sign == '<' && reallocLine != NONE) {
      throw line.expected("the \">\" of the realloc on line " + reallocLine);
    }
    line.skipByte();
    return sign;
  }

  private static long address(Line line) throws MalformedLineException {
    line.skipBlanks();
    return line.skip("(nil)") ? NULL : line.numberWord(16, "an address");
  }
}
