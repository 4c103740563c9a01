package io.heapsmith.internal.lab.trace;

import io.heapsmith.internal.lab.trace.Source.Oddity;
import java.io.IOException;

/**
 * Tells an input's format and feeds its lines to that format's parser, in one pass.
 *
 * <p>The first line that is not blank or a comment decides, but only for now: a valgrind log may
 * open with its program's output, which can look like anything. So after an early error, the rest
 * is searched for a line of valgrind's, and the error stands only if there is none.
 */
final class TraceLoader {
  // Output that resembles a trace for longer than this is a trace.
  private static final int CALLS_THAT_SETTLE_THE_FORMAT = 1000;

  private final LineReader lines;
  private final Line line;
  private final Source source;
  private Trace.Builder trace = new Trace.Builder();
  private Parser parser;

  TraceLoader(LineReader lines, Source source) {
    this.lines = lines;
    this.line = lines.line();
    this.source = source;
    this.parser = new RepParser(trace, source);
  }

  Trace load(String name) throws IOException {
    if (skipToFirstWord()) {
      if (HeaptrackParser.recognizes(line)) {
        parser = new HeaptrackParser(trace, source);
      } else if (MtraceParser.recognizes(line)) {
        parser = new MtraceParser(trace, source);
      }
      do {
        parseLine();
      } while (lines.next());
    }
    if (trace.calls() == 0) {
      throw unlessBinary(source.error(noCalls()));
    }
    parser.finish();
    return trace.build(name);
  }

  private boolean skipToFirstWord() throws IOException {
    try {
      while (lines.next()) {
        if (!line.restIsEmpty()) {
          return true;
        }
      }
      return false;
    } catch (BadInputException pastLimit) {
      throw unlessBinary(pastLimit);
    }
  }

  private void parseLine() throws IOException {
    int callsBefore = trace.calls();
    try {
      line.rewind();
      parser.parse(line);
      warnOfDoubts();
    } catch (MalformedLineException malformed) {
      recover(malformed);
    } catch (BadInputException tooManyCalls) {
      throw source.errorAt(line.number(), String.valueOf(tooManyCalls.getMessage()));
    }
    if (trace.calls() != callsBefore) {
      lines.sawCall();
    }
  }

  private void warnOfDoubts() {
    if (line.mayBeCutInNumber()) {
      source.warn(
          Oddity.MAYBE_CUT_IN_NUMBER,
          line.number(),
          line.quoted()
              + " has no line end, so its last number may be cut short; using it as it is");
    }
    if (trace.oversized() > 0) {
      source.warn(
          Oddity.OVERSIZED,
          line.number(),
          "requests of 2 GiB or more count as failed, and are left out of the peak of requested bytes");
    }
  }

  private void recover(MalformedLineException malformed) throws IOException {
    BadInputException error = source.errorAt(line.number(), malformed.problem());
    boolean mayBeCutShort = !line.isTerminated() && trace.calls() > 0;
    if (mayBeProgramOutput() && skipToValgrindLine()) {
      trace = new Trace.Builder();
      source.forgetWarnings();
      parser = new ValgrindParser(trace, source);
      parseLine();
    } else if (mayBeCutShort) {
      source.warn(
          Oddity.CUT_SHORT, line.number(), "the last line is cut short; skipping " + line.quoted());
    } else {
      throw unlessBinary(error);
    }
  }

  private boolean mayBeProgramOutput() {
    return !(parser instanceof ValgrindParser) && trace.calls() < CALLS_THAT_SETTLE_THE_FORMAT;
  }

  private boolean skipToValgrindLine() throws IOException {
    try {
      do {
        if (ValgrindParser.recognizes(line)) {
          return true;
        }
      } while (lines.next());
      return false;
    } catch (BadInputException pastLimit) {
      // The error that started the search says more.
      return false;
    }
  }

  private String noCalls() {
    boolean cutShort = source.hasWarned(Oddity.CUT_SHORT);
    return cutShort ? "is cut short before its first allocator call" : parser.noCalls();
  }

  private BadInputException unlessBinary(BadInputException error) {
    return lines.looksBinary() && trace.calls() == 0 && !(parser instanceof ValgrindParser)
        ? source.error(
            "is a binary file, not a trace; unpack any archive other than gzip or zstd first")
        : error;
  }
}
