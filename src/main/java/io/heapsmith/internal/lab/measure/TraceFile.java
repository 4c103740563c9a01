package io.heapsmith.internal.lab.measure;

import static java.nio.ByteOrder.LITTLE_ENDIAN;

import io.heapsmith.internal.lab.trace.Trace;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.nio.IntBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.BitSet;

/**
 * A trace as a worker reads it: {@code Trace} in subject.h. It is scratch, not a storage format.
 *
 * @param calls for each call, its slot and kind, then its size
 * @param slotsByAge the slots, oldest block first: the order in which a pass is cleared away
 */
@SuppressWarnings("ArrayRecordComponent") // never compared
record TraceFile(int[] calls, int[] slotsByAge) {
  private static final int HEADER_WORDS = 4;

  static void write(Trace trace, Path file) throws IOException {

    ByteBuffer words = ByteBuffer.allocate(1 << 16).order(LITTLE_ENDIAN);
    try (OutputStream out = Files.newOutputStream(file)) {
      for (int word : new int[] {trace.calls(), trace.slots(), trace.peakAt(), 0})
        put(word, words, out);
      for (int call = 0; call < trace.calls(); call++) {
        put(trace.slot(call) << 2 | trace.kind(call), words, out);
        // Allocators may answer size 0 with NULL, which would look like a refusal.
        put(
            trace.size(call) == 0 && trace.kind(call) != Trace.FREE ? 1 : trace.size(call),
            words,
            out);
      }
      for (int slot : slotsByAge(trace)) put(slot, words, out);
      out.write(words.array(), 0, words.position());
    }
  }

  @SuppressWarnings("ByteBufferBackingArray") // it is from allocate()
  private static void put(int word, ByteBuffer words, OutputStream out) throws IOException {
    if (!words.putInt(word).hasRemaining()) out.write(words.clear().array());
  }

  // Clearing away in any other order would shuffle free lists in a way that the program never did.
  private static int[] slotsByAge(Trace trace) {
    int[] slots = new int[trace.slots()];
    BitSet placed = new BitSet();
    int next = slots.length;
    for (int call = trace.calls() - 1; call >= 0; call--) {
      if (trace.kind(call) == Trace.ALLOCATE && !placed.get(trace.slot(call))) {
        placed.set(trace.slot(call));
        slots[--next] = trace.slot(call);
      }
    }
    return slots;
  }

  static TraceFile read(Path file) throws IOException {
    try (FileChannel channel = FileChannel.open(file)) {
      IntBuffer words =
          channel
              .map(FileChannel.MapMode.READ_ONLY, 0, channel.size())
              .order(LITTLE_ENDIAN)
              .asIntBuffer();
      TraceFile trace = new TraceFile(new int[2 * words.get(0)], new int[words.get(1)]);
      words.position(HEADER_WORDS).get(trace.calls).get(trace.slotsByAge);
      return trace;
    }
  }

  int slots() {
    return slotsByAge.length;
  }

  int count() {
    return calls.length / 2;
  }

  int kind(int call) {
    return calls[2 * call] & 3;
  }

  int slot(int call) {
    return calls[2 * call] >>> 2;
  }

  int size(int call) {
    return calls[2 * call + 1];
  }
}
