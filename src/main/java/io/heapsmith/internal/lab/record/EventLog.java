package io.heapsmith.internal.lab.record;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.carrotsearch.hppc.LongIntHashMap;
import io.heapsmith.internal.rep.RepWriter;
import java.io.EOFException;
import java.io.IOException;
import java.io.InputStream;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What the recorder left for one process; {@code event_log.h} gives the layout.
 *
 * @param problem why the log ends early, or empty
 */
record EventLog(Path file, long events, int pid, String program, String problem) {
  private static final Pattern NAME = Pattern.compile("\\d+-(\\d+)\\.events");
  private static final int PROGRAM_BYTES = 16;
  private static final int PROBLEM_BYTES = 64;
  private static final int HEADER_BYTES = Long.BYTES + PROGRAM_BYTES + PROBLEM_BYTES;
  private static final int EVENT_BYTES = 24;
  private static final int EVENTS_A_READ = 4096;
  private static final long NULL = 0;
  private static final int UNKNOWN = -1;

  /** The logs in a folder, oldest first. */
  static List<EventLog> allIn(Path folder) throws IOException {
    List<EventLog> logs = new ArrayList<>();
    try (Stream<Path> files = Files.list(folder)) {
      for (Path file : files.sorted().toList()) {
        Matcher name = NAME.matcher(String.valueOf(file.getFileName()));
        if (name.matches()) logs.add(open(file, Integer.parseInt(name.group(1))));
      }
    }
    return logs;
  }

  private static EventLog open(Path file, int pid) throws IOException {
    if (Files.size(file) < HEADER_BYTES)
      return new EventLog(file, 0, pid, "a program", "no room in the temporary folder");
    try (InputStream in = Files.newInputStream(file)) {
      ByteBuffer header = read(in, HEADER_BYTES);
      return new EventLog(
          file, header.getLong(), pid, text(header, PROGRAM_BYTES), text(header, PROBLEM_BYTES));
    }
  }

  private static ByteBuffer read(InputStream in, int length) throws IOException {
    byte[] bytes = new byte[length];
    if (in.readNBytes(bytes, 0, length) < length) throw new EOFException("a log was cut short");
    return ByteBuffer.wrap(bytes).order(ByteOrder.nativeOrder());
  }

  private static String text(ByteBuffer header, int length) {
    byte[] bytes = new byte[length];
    header.get(bytes);
    return new String(bytes, UTF_8).split("\0", -1)[0];
  }

  /** Writes the events as calls on ids, and returns the number of calls. */
  long convert(Path target) throws IOException {
    LongIntHashMap ids = new LongIntHashMap();
    try (InputStream in = Files.newInputStream(file);
        RepWriter trace = new RepWriter(target)) {
      in.skipNBytes(HEADER_BYTES);
      for (long left = events; left > 0; left -= EVENTS_A_READ) {
        ByteBuffer batch = read(in, (int) Math.min(left, EVENTS_A_READ) * EVENT_BYTES);
        while (batch.hasRemaining())
          reallocate(trace, ids, batch.getLong(), batch.getLong(), batch.getLong());
      }
      return trace.calls();
    }
  }

  /** A block from before a fork is unknown: its free is left out, and its realloc allocates. */
  private static void reallocate(
      RepWriter trace, LongIntHashMap ids, long old, long size, long result) {
    int id = old == NULL ? UNKNOWN : remove(ids, old);
    if (size == 0 && id != UNKNOWN) {
      trace.free(id);
      id = UNKNOWN;
    }
    if (result == NULL) return;

    // An allocator's own functions, such as jemalloc's sdallocx, free blocks unseen.
    int stale = remove(ids, result);
    if (stale != UNKNOWN) trace.free(stale);

    if (id == UNKNOWN) id = trace.allocate(size);
    else trace.reallocate(id, size);
    ids.put(result, id);
  }

  private static int remove(LongIntHashMap ids, long address) {
    int index = ids.indexOf(address);
    return ids.indexExists(index) ? ids.indexRemove(index) : UNKNOWN;
  }

  /** Names the process in a message. */
  String describe() {
    return program + " (process " + pid + ")";
  }
}
