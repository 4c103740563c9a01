package io.heapsmith.internal.lab.trace;

import com.carrotsearch.hppc.LongObjectHashMap;
import io.heapsmith.internal.lab.trace.Source.Oddity;
import io.heapsmith.internal.lab.trace.ValgrindCall.Kind;
import java.util.ArrayList;
import java.util.List;

/**
 * The logs of {@code valgrind --trace-malloc=yes}: {@code --PID-- call(args) = RESULT}.
 *
 * <p>Valgrind writes a call and its result separately, so its own messages, the program's output
 * and other processes' calls can all come between them. A call stays open until its result comes.
 */
final class ValgrindParser implements Parser {
  private static final long NO_PID = -1;

  // Only a process that dies inside a call leaves it open for long, so few are open at once.
  private static final int MAX_OPEN_CALLS = 256;

  private record OpenCall(long pid, ValgrindCall call, long line) {}

  private final Trace.Builder trace;
  private final Source source;
  private final LongObjectHashMap<AddressSpace> processes = new LongObjectHashMap<>();
  private final List<OpenCall> open = new ArrayList<>();

  // Whether this valgrind follows a realloc of NULL or to 0 with a second call, and not a result.
  private boolean reallocsContinue;

  ValgrindParser(Trace.Builder trace, Source source) {
    this.trace = trace;
    this.source = source;
  }

  /** Whether valgrind wrote this line, or a call somewhere on it. */
  static boolean recognizes(Line line) {
    line.rewind();
    if (prefix(line, "==") != NO_PID) {
      return true;
    }
    while (!line.atEnd()) {
      if (line.peek() != '-' || prefix(line, "--") == NO_PID) {
        line.skipByte();
      } else if (ValgrindCall.name(line) != null) {
        return true;
      }
    }
    return false;
  }

  @Override
  public void parse(Line line) throws MalformedLineException {
    while (!line.atEnd()) {
      long pid = line.peek() == '-' ? prefix(line, "--") : NO_PID;
      if (pid != NO_PID) {
        boolean whole = afterPrefix(line, pid);
        if (!whole && !line.isTerminated()) {
          throw line.expected("a whole call");
        }
      } else if (open.isEmpty() || !resumeOpenCall(line)) {
        line.skipByte();
      }
    }
  }

  @Override
  public void finish() {
    if (!open.isEmpty() && !source.hasWarned(Oddity.CUT_SHORT)) {
      warnUnfinished(open.get(0));
    }
  }

  @Override
  public String noCalls() {
    return "this valgrind log holds no allocator calls; record it with --trace-malloc=yes";
  }

  /** Consumes {@code --PID--} or {@code --TIME PID--} and the blanks after it, or else nothing. */
  private static long prefix(Line line, String fence) {
    int start = line.position();
    if (line.skip(fence) && line.atDigit(10)) {
      long pid = line.digits(10);
      while ((line.skip(':') || line.skip('.') || line.skip(' ')) && line.atDigit(10)) {
        pid = line.digits(10);
      }
      if (pid != NO_PID && line.skip(fence)) {
        line.skipBlanks();
        return pid;
      }
    }
    line.moveTo(start);
    return NO_PID;
  }

  /** Reads the calls and the result after a prefix; false if they are followed by other text. */
  private boolean afterPrefix(Line line, long pid) throws MalformedLineException {
    boolean anyCall = false;
    for (ValgrindCall call = ValgrindCall.read(line);
        call != null;
        call = ValgrindCall.read(line)) {
      begin(pid, call, line.number());
      anyCall = true;
    }
    line.skipBlanks();
    if (line.peek() == '=' && !line.continuesWith("==")) {
      // Only a result under a prefix of its own is certain to be that process's.
      return result(line, anyCall ? NO_PID : pid) || decimalResult(line);
    }
    return anyCall && line.atEnd();
  }

  /** Reads the rest of an open call, which has no prefix when something came in between. */
  private boolean resumeOpenCall(Line line) {
    if (line.peek() == '=') {
      return result(line, NO_PID);
    }
    if (!line.continuesWith("malloc(") && !line.continuesWith("free(")) {
      return false;
    }
    int start = line.position();
    try {
      ValgrindCall call = ValgrindCall.read(line);
      for (OpenCall earlier : open) {
        if (call != null && earlier.call().continuesAs(call)) {
          begin(earlier.pid(), call, line.number());
          return true;
        }
      }
    } catch (MalformedLineException expected) {
      // The program's own output, which only resembles a call.
    }
    line.moveTo(start);
    return false;
  }

  private void begin(long pid, ValgrindCall call, long line) {
    int latest = latestOpenCall(pid);
    if (latest >= 0 && open.get(latest).call().continuesAs(call)) {
      open.remove(latest);
      reallocsContinue = true;
    }
    if (call.kind() == Kind.FREE) {
      AddressSpace process = processes.get(pid);
      if (process != null) {
        process.free(call.address());
      }
    } else if (call.kind() != Kind.NO_EFFECT) {
      if (open.size() == MAX_OPEN_CALLS) {
        warnUnfinished(open.remove(0));
      }
      open.add(new OpenCall(pid, call, line));
    }
  }

  /** Consumes {@code = 0xADDRESS} at the end of a line, and closes the call that it answers. */
  private boolean result(Line line, long pid) {
    int start = line.position();
    line.skipByte();
    line.skipBlanks();
    if (line.skip("0x") && line.atDigit(16)) {
      long address = line.digits(16);
      if (line.restIsEmpty()) {
        close(pid, address, line.number());
        return true;
      }
    }
    line.moveTo(start);
    return false;
  }

  /** The answer to a query, or the 0 after a realloc that freed. Neither closes a call. */
  private static boolean decimalResult(Line line) {
    if (!line.skip("= ") || !line.atDigit(10)) {
      return false;
    }
    line.digits(10);
    return line.restIsEmpty();
  }

  private void close(long pid, long result, long line) {
    boolean certain = pid != NO_PID;
    int index = certain ? latestOpenCall(pid) : latestAwaitingResult();
    if (index < 0 && !certain) {
      index = open.size() - 1;
    }
    if (index < 0) {
      return;
    }
    OpenCall closed = open.remove(index);
    int rival = latestAwaitingResult();
    if (!certain && rival >= 0 && open.get(rival).pid() != closed.pid()) {
      source.warn(
          Oddity.INTERLEAVED_PROCESSES,
          line,
          "calls of two processes overlap, so their results may be swapped;"
              + " record with --log-file=trace.%p");
    }
    process(closed.pid()).reallocate(closed.call().address(), closed.call().size(), result, line);
  }

  private int latestAwaitingResult() {
    int index = open.size() - 1;
    while (index >= 0 && reallocsContinue && open.get(index).call().isReallocOfNullOrToZero()) {
      index--;
    }
    return index;
  }

  private int latestOpenCall(long pid) {
    int index = open.size() - 1;
    while (index >= 0 && open.get(index).pid() != pid) {
      index--;
    }
    return index;
  }

  private AddressSpace process(long pid) {
    if (!processes.containsKey(pid)) {
      processes.put(pid, new AddressSpace(trace, source));
    }
    return processes.get(pid);
  }

  private void warnUnfinished(OpenCall call) {
    source.warn(Oddity.UNFINISHED_CALL, call.line(), "skipping a call that has no result");
  }
}
