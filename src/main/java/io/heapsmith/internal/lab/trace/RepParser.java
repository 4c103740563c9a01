package io.heapsmith.internal.lab.trace;

import static io.heapsmith.internal.lab.trace.Trace.Builder.NO_SLOT;

import io.heapsmith.internal.lab.trace.Source.Oddity;

/** Malloc-lab traces: an optional header, then exactly one call for each line that names one. */
final class RepParser implements Parser {
  private static final String A_CALL = "a call (\"a ID SIZE\", \"r ID SIZE\" or \"f ID\")";
  private static final int LONGEST_HEADER = 4;

  private final Trace.Builder trace;
  private final Source source;
  private final LiveBlocks blocks = new LiveBlocks();
  private int headerNumbers;
  private long statedCalls;
  private long statedCallsLine;
  private boolean hasReadSize;
  private long lastSize;

  RepParser(Trace.Builder trace, Source source) {
    this.trace = trace;
    this.source = source;
  }

  @Override
  public void parse(Line line) throws MalformedLineException {
    if (line.restIsEmpty()) {
      return;
    }
    if (trace.calls() == 0 && line.atDigit(10)) {
      header(line);
      return;
    }
    switch (callLetter(line)) {
      case 'a' -> allocate(line);
      case 'r' -> reallocate(line);
      default -> free(line);
    }
  }

  @Override
  public void finish() {
    // A file that is cut short has fewer calls than it says, and has had its warning.
    if (headerNumbers > 0 && statedCalls != trace.calls() && !source.hasWarned(Oddity.CUT_SHORT)) {
      String stated = statedCalls < 0 ? "far more" : Source.grouped(statedCalls);
      source.warn(
          Oddity.WRONG_CALL_COUNT,
          statedCallsLine,
          "the header counts %s calls, but the file has %s; going by the lines"
              .formatted(stated, Source.grouped(trace.calls())));
    }
  }

  private void header(Line line) throws MalformedLineException {
    while (!line.restIsEmpty()) {
      if (headerNumbers == LONGEST_HEADER) {
        throw line.expected(A_CALL);
      }
      long value = line.numberWord(10, "a header number");
      headerNumbers++;
      // The count of calls is the second of two numbers, or the third of four.
      if (headerNumbers == 2 || headerNumbers == 3) {
        statedCalls = value;
        statedCallsLine = line.number();
      }
    }
  }

  private int callLetter(Line line) throws MalformedLineException {
    int letter = line.peek();
    line.skipByte();
    if ((letter != 'a' && letter != 'r' && letter != 'f') || !line.atWordEnd()) {
      line.rewind();
      throw line.expected(A_CALL);
    }
    if (headerNumbers % 2 != 0) {
      throw new MalformedLineException(
          "expected a header of 2 or 4 numbers before the first call, found " + headerNumbers);
    }
    return letter;
  }

  private void allocate(Line line) throws MalformedLineException {
    long id = id(line);
    // On a last line with no line end, a missing size more likely means that it was cut off.
    boolean reusesSize = line.restIsEmpty() && hasReadSize && line.isTerminated();
    long size = reusesSize ? lastSize : size(line);
    if (reusesSize) {
      warn(Oddity.MISSING_SIZE, line, "has no size; such calls reuse the last size read");
    }
    if (blocks.put(id, trace.allocate(size)) != NO_SLOT) {
      warn(Oddity.ID_STILL_LIVE, line, "reuses a live id; the older block leaks");
    }
  }

  private void reallocate(Line line) throws MalformedLineException {
    long id = id(line);
    long size = size(line);
    int slot = blocks.get(id);
    if (slot == NO_SLOT) {
      blocks.put(id, trace.allocate(size));
    } else if (size == 0) {
      trace.free(blocks.remove(id));
    } else {
      trace.reallocate(slot, size);
    }
  }

  private void free(Line line) throws MalformedLineException {
    line.skipBlanks();
    boolean negative = line.skip('-');
    long id = id(line);
    line.expectEnd();
    trace.free(negative ? NO_SLOT : blocks.remove(id));
  }

  private static long id(Line line) throws MalformedLineException {
    line.skipBlanks();
    int start = line.position();
    long id = line.numberWord(10, "an id");
    if (id == Line.TOO_LARGE) {
      // Two such ids could not be told apart.
      line.moveTo(start);
      throw line.expected("an id below 2^64 - 1");
    }
    return id;
  }

  private long size(Line line) throws MalformedLineException {
    lastSize = line.numberWord(10, "a size");
    hasReadSize = true;
    line.expectEnd();
    return lastSize;
  }

  private void warn(Oddity oddity, Line line, String problem) {
    if (!source.hasWarned(oddity)) {
      source.warn(oddity, line.number(), line.quoted() + " " + problem);
    }
  }
}
