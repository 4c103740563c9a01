package io.heapsmith.internal.lab.measure;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;
import io.heapsmith.Heap;
import io.heapsmith.internal.lab.trace.Trace;
import java.util.ArrayList;
import java.util.BitSet;
import java.util.List;

/**
 * A picture of one algorithm's heap at each of a trace's moments. The parts of the heap that ever
 * hold a block are put end to end, and cut into {@link #CELLS} equal cells.
 *
 * @param span the bytes that a picture covers
 * @param frames a character a cell: {@code .} if no block has been there yet, or else the share of
 *     it that live requests fill, from {@code 0} for none to {@code 9} for all
 */
public record HeapFilm(long span, List<String> frames) {
  public static final int CELLS = 1200;

  public static HeapFilm of(Algorithm algorithm, long heap, Trace trace, Moments moments) {
    Extent extent = new Extent(heap);
    try (Replay survey = new Replay(algorithm, heap, trace, extent)) {
      survey.advanceTo(trace.calls());
    }
    Cells cells = new Cells(extent);
    List<String> frames = new ArrayList<>();
    try (Replay replay = new Replay(algorithm, heap, trace, cells)) {
      for (int calls : moments.calls()) {
        replay.advanceTo(calls);
        frames.add(cells.picture());
      }
    }
    return new HeapFilm(cells.span, frames);
  }

  private interface Observer {
    /** A block came ({@code sign} is 1) or went (-1). */
    void changed(long offset, int size, int sign);
  }

  // On the twin, which places blocks just as C does and is cheap to call.
  private static final class Replay implements AutoCloseable {
    private final Heap heap;
    private final Trace trace;
    private final Observer observer;
    private final long[] blocks;
    private final int[] sizes;
    private int call;

    Replay(Algorithm algorithm, long capacity, Trace trace, Observer observer) {
      this.heap =
          Heap.builder().algorithm(algorithm).backend(Backend.JAVA).capacity(capacity).build();
      this.trace = trace;
      this.observer = observer;
      this.blocks = new long[trace.slots()];
      this.sizes = new int[trace.slots()];
    }

    void advanceTo(int calls) {
      for (; call < calls; call++) {
        int slot = trace.slot(call);
        long old = blocks[slot];
        long block = Replays.apply(heap, blocks, trace, call);
        if (block == 0 && trace.kind(call) != Trace.FREE) continue;
        if (old != 0) observer.changed(old, sizes[slot], -1);
        sizes[slot] = Math.max(trace.size(call), 1);
        if (block != 0) observer.changed(block, sizes[slot], 1);
      }
    }

    @Override
    public void close() {
      heap.close();
    }
  }

  /** The grains of a heap that ever hold a block. */
  private static final class Extent implements Observer {
    /** Wider than a header and its padding, so that those stay in the picture. */
    private static final int GRAIN = 256;

    private static final int FEWEST_GRAINS = 8;

    private final BitSet used = new BitSet();
    private final int grain;

    Extent(long heap) {
      grain = (int) Math.max(1, Math.min(GRAIN, heap / FEWEST_GRAINS));
    }

    @Override
    public void changed(long offset, int size, int sign) {
      if (sign > 0) used.set((int) (offset / grain), (int) ((offset + size - 1) / grain) + 1);
    }
  }

  // Positions are in 1/CELLS of a byte, so that every cell is exactly `span` of them wide.
  private static final class Cells implements Observer {
    private final long[] live = new long[CELLS];
    private final boolean[] reached = new boolean[CELLS];
    private final int[] usedGrainsBefore;
    private final int grain;
    private final long span;

    Cells(Extent extent) {
      grain = extent.grain;
      usedGrainsBefore = new int[extent.used.length()];
      int count = 0;
      for (int i = 0; i < usedGrainsBefore.length; i++) {
        usedGrainsBefore[i] = count;
        if (extent.used.get(i)) count++;
      }
      span = (long) count * grain;
    }

    @Override
    public void changed(long offset, int size, int sign) {
      long from =
          ((long) usedGrainsBefore[(int) (offset / grain)] * grain + offset % grain) * CELLS;
      long to = from + (long) size * CELLS;
      for (int cell = (int) (from / span); cell * span < to; cell++) {
        live[cell] += sign * (Math.min(to, (cell + 1) * span) - Math.max(from, cell * span));
        reached[cell] = true;
      }
    }

    // Rounds up, so that a cell which one small block keeps in use does not look free.
    String picture() {
      StringBuilder picture = new StringBuilder(CELLS);
      for (int cell = 0; cell < CELLS; cell++)
        picture.append(reached[cell] ? (char) ('0' + (9 * live[cell] + span - 1) / span) : '.');
      return picture.toString();
    }
  }
}
