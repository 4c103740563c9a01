package io.heapsmith.internal.lab.trace;

import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;

/**
 * The Jazzer target, which .ci/fuzz runs. Any bytes give a well-formed trace or a one-line refusal,
 * and give the same however a pipe cuts them up.
 */
public final class TraceFuzzTarget {
  private TraceFuzzTarget() {}

  public static void fuzzerTestOneInput(byte[] bytes) {
    List<String> whole = outcomeOf(new ByteArrayInputStream(bytes));
    List<String> inPieces = outcomeOf(inPieces(bytes, 1 + bytes.length % 7));
    expect(whole.equals(inPieces), whole + " became " + inPieces + " when read in pieces");
  }

  private static InputStream inPieces(byte[] bytes, int piece) {
    return new ByteArrayInputStream(bytes) {
      @Override
      public synchronized int read(byte[] into, int offset, int length) {
        return super.read(into, offset, Math.min(length, piece));
      }
    };
  }

  private static List<String> outcomeOf(InputStream in) {
    List<String> lines = new ArrayList<>();
    try {
      lines.add("app: " + checkedCalls(TraceReader.read(in, "app", "app", lines::add)));
    } catch (BadInputException refusal) {
      expect(lines.isEmpty(), "a refusal came with warnings");
      lines.add(refusal.getMessage());
    }
    for (String line : lines) {
      expect(line.startsWith("app:"), "a message does not name its input: " + line);
      expect(line.chars().noneMatch(Character::isISOControl), "a message has a control character");
    }
    return lines;
  }

  private static String checkedCalls(Trace trace) {
    expect(trace.calls() > 0 && trace.peakAt() < trace.calls(), "the peak is not at a call");
    boolean[] full = new boolean[trace.slots()];
    StringBuilder calls = new StringBuilder();
    for (int call = 0; call < trace.calls(); call++) {
      int slot = trace.slot(call);
      int kind = trace.kind(call);
      int size = trace.size(call);
      expect(size >= 0 || size == Trace.IMPOSSIBLE, "a size is negative");
      expect(kind == Trace.FREE || slot != Trace.Builder.NO_SLOT, "the empty slot is filled");
      expect(kind != Trace.ALLOCATE || !full[slot], "a full slot is allocated");
      full[slot] = kind != Trace.FREE;
      calls.append(kind).append(' ').append(slot).append(' ').append(size).append(';');
    }
    return calls.toString();
  }

  private static void expect(boolean holds, String otherwise) {
    if (!holds) throw new AssertionError(otherwise);
  }
}
