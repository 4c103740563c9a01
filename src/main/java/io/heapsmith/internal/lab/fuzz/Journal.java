package io.heapsmith.internal.lab.fuzz;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.Optional;

/** The file shared with the C runner. The enums and bits are as in native/lab/journal.h. */
@SuppressWarnings("EnumOrdinal")
final class Journal {
  enum Field {
    HEAP,
    COUNT,
    OPTIONS,
    WATCHED_ID,
    WATCHED_BYTE,
    TIME_IS_UP,
    AT,
    TOUCHING,
    CHECKING,
    ENDING,
    VALUE,
    FEATURES,
    ALIGNMENT,
    REGION,
    WRONG_BYTE,
    ACCESSED,
    CHECKER_SPOKE_AT
  }

  enum Text {
    CHECKER_SAID,
    STACK,
    PRINTED
  }

  enum Ending {
    UNFINISHED,
    FINISHED,
    CHANGED,
    LOST,
    UNUSABLE,
    READ_OUTSIDE,
    WROTE_OUTSIDE,
    CREATE_REFUSED,
    CRASHED,
    EXITED,
    HUNG,
    NOT_ZEROED,
    PAST_BREAK,
    CHECK_FAILED
  }

  enum Option {
    WITHOUT_CHECKER,
    WITHOUT_DESTROY,
    AT_HIGH_ADDRESS
  }

  enum Feature {
    HAS_REALLOC,
    HAS_CALLOC,
    HAS_OWN_MEMORY,
    CHECKER_FAILS_NEW_HEAP
  }

  static final int AT_LOAD = -2;
  static final int NOTHING = -1;

  private static final int STEP_ZEROED = 4;
  private static final int TEXT_BYTES = 4096;
  private static final int FIRST_TEXT = Long.BYTES * Field.values().length;
  private static final int FIRST_STEP = FIRST_TEXT + TEXT_BYTES * Text.values().length;
  private static final int STEP_BYTES = 5 * Long.BYTES;

  private final ByteBuffer bytes;

  Journal(Path file) throws IOException {
    try (FileChannel channel =
        FileChannel.open(
            file,
            StandardOpenOption.CREATE_NEW,
            StandardOpenOption.READ,
            StandardOpenOption.WRITE)) {
      long size = FIRST_STEP + (long) STEP_BYTES * Scenario.MOST_CALLS;
      bytes = channel.map(FileChannel.MapMode.READ_WRITE, 0, size).order(ByteOrder.nativeOrder());
    }
  }

  void write(Scenario scenario, Iterable<Option> options) {
    long bits = 0;
    for (Option option : options) bits |= 1L << option.ordinal();
    set(Field.OPTIONS, bits);
    set(Field.HEAP, scenario.heap());
    set(Field.COUNT, scenario.calls().size());
    set(Field.WATCHED_ID, NOTHING);
    bytes.position(FIRST_STEP);
    for (Call call : scenario.calls()) {
      bytes.putLong(call.kind() == Call.Kind.ALLOCATE_ZEROED ? STEP_ZEROED : call.kind().ordinal());
      bytes.putLong(call.id()).putLong(call.size()).putLong(call.extra()).putLong(Observation.NONE);
    }
  }

  void set(Field field, long value) {
    bytes.putLong(Long.BYTES * field.ordinal(), value);
  }

  long get(Field field) {
    return bytes.getLong(Long.BYTES * field.ordinal());
  }

  String get(Text text) {
    byte[] all = new byte[TEXT_BYTES];
    bytes.get(FIRST_TEXT + TEXT_BYTES * text.ordinal(), all);
    int length = 0;
    while (length < all.length && all[length] != 0) length++;
    return new String(all, 0, length, UTF_8);
  }

  boolean has(Feature feature) {
    return (get(Field.FEATURES) >> feature.ordinal() & 1) != 0;
  }

  /** Empty if the plug-in wrote over it. */
  Optional<Ending> ending() {
    long ending = get(Field.ENDING);
    Ending[] all = Ending.values();
    return ending >= 0 && ending < all.length ? Optional.of(all[(int) ending]) : Optional.empty();
  }

  long[] results(int count) {
    long[] results = new long[count];
    Arrays.setAll(results, i -> bytes.getLong(FIRST_STEP + STEP_BYTES * (i + 1) - Long.BYTES));
    return results;
  }
}
