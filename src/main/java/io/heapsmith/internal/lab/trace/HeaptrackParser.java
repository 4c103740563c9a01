package io.heapsmith.internal.lab.trace;

import static io.heapsmith.internal.lab.trace.AddressSpace.NULL;
import static io.heapsmith.internal.lab.trace.Trace.Builder.NO_SLOT;

import com.carrotsearch.hppc.IntArrayList;
import com.carrotsearch.hppc.LongArrayList;
import io.heapsmith.internal.lab.trace.Source.Oddity;

/**
 * heaptrack's logs: a one-letter tag on each line, then hexadecimal numbers.
 *
 * <pre>
 * raw:          + SIZE BACKTRACE ADDRESS      - ADDRESS
 * interpreted:  a SIZE BACKTRACE (a kind)     + KIND      - KIND
 * </pre>
 *
 * An interpreted free names only a kind of block, so it is given to the newest of that kind.
 */
final class HeaptrackParser implements Parser {
  private final Trace.Builder trace;
  private final Source source;
  private final AddressSpace process;

  // The live blocks of each kind form a stack, linked through their slots.
  private final LongArrayList sizeOfKind = new LongArrayList();
  private final IntArrayList newestOfKind = new IntArrayList();
  private final IntArrayList olderThanSlot = new IntArrayList();

  // The command line is logged as it is, line ends and all.
  private boolean inCommandLine;

  HeaptrackParser(Trace.Builder trace, Source source) {
    this.trace = trace;
    this.source = source;
    this.process = new AddressSpace(trace, source);
  }

  /** Whether this is a log's first line, {@code v VERSION [FORMAT]}. Leaves the cursor in place. */
  static boolean recognizes(Line line) {
    int start = line.position();
    boolean matches = line.skip('v') && line.atWordEnd() && onlyNumbersFollow(line);
    line.moveTo(start);
    return matches;
  }

  private static boolean onlyNumbersFollow(Line line) {
    int numbers = 0;
    for (; !line.restIsEmpty() && line.atDigit(16); numbers++) {
      line.digits(16);
    }
    return numbers > 0 && line.restIsEmpty();
  }

  @Override
  public void parse(Line line) throws MalformedLineException {
    if (line.restIsEmpty()) {
      return;
    }
    int tag = line.peek();
    line.skipByte();
    int fields = line.position();
    boolean isTagged = line.atWordEnd();
    if (inCommandLine && !(isTagged && "Ita+".indexOf(tag) >= 0 && onlyNumbersFollow(line))) {
      return;
    }
    if (!isTagged || !(tag == '+' || tag == '-' || Character.isLetter(tag))) {
      line.rewind();
      throw line.expected("a line of a heaptrack log");
    }
    line.moveTo(fields);
    inCommandLine = tag == 'X';
    switch (tag) {
      case 'a' -> defineKind(line);
      case '+' -> allocate(line);
      case '-' -> free(line);
      default -> {} // backtraces, modules, names and times
    }
  }

  @Override
  public void finish() {}

  @Override
  public String noCalls() {
    return "this heaptrack log holds no allocator calls; heaptrack sees none in a static program";
  }

  private boolean isInterpreted() {
    return !sizeOfKind.isEmpty();
  }

  private void defineKind(Line line) throws MalformedLineException {
    long size = line.numberWord(16, "a hexadecimal size");
    line.numberWord(16, "a backtrace's number");
    line.expectEnd();
    sizeOfKind.add(size);
    newestOfKind.add(NO_SLOT);
    source.warn(
        Oddity.NO_ADDRESSES,
        line.number(),
        "an interpreted heaptrack log has no addresses, so each free goes to the newest block of"
            + " its size and backtrace; sizes and the peak are exact, and with heaptrack --raw"
            + " lifetimes are too");
  }

  private void allocate(Line line) throws MalformedLineException {
    if (isInterpreted()) {
      int kind = kind(line);
      int slot = trace.allocate(sizeOfKind.get(kind));
      olderThanSlot.resize(Math.max(olderThanSlot.size(), slot + 1));
      olderThanSlot.set(slot, newestOfKind.set(kind, slot));
      return;
    }
    long size = line.numberWord(16, "a hexadecimal size");
    line.numberWord(16, "a backtrace's number");
    process.reallocate(NULL, size, address(line), line.number());
  }

  private void free(Line line) throws MalformedLineException {
    if (!isInterpreted()) {
      process.free(address(line));
      return;
    }
    int kind = kind(line);
    int slot = newestOfKind.get(kind);
    if (slot != NO_SLOT) {
      newestOfKind.set(kind, olderThanSlot.get(slot));
      trace.free(slot);
    }
  }

  private static long address(Line line) throws MalformedLineException {
    long address = line.numberWord(16, "an address");
    line.expectEnd();
    return address;
  }

  private int kind(Line line) throws MalformedLineException {
    line.skipBlanks();
    int start = line.position();
    long kind = line.numberWord(16, "the number of an \"a\" line");
    if (Long.compareUnsigned(kind, sizeOfKind.size()) >= 0) {
      line.moveTo(start);
      throw line.expected("the number of an earlier \"a\" line");
    }
    line.expectEnd();
    return (int) kind;
  }
}
