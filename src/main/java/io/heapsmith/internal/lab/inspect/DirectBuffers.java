package io.heapsmith.internal.lab.inspect;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.AccessDeniedException;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * The bytes of a JVM's direct buffers. The JDK gives this figure to another process only over JMX,
 * which opens a port. So it is read where it is kept: {@code java.nio.Bits} has three static
 * AtomicLongs in a row, for the bytes taken, the buffers' capacity and their number.
 */
final class DirectBuffers {
  private static final String BITS = "java/nio/Bits";
  private static final String CLASS = "java/lang/Class";
  private static final String COUNTER = "java/util/concurrent/atomic/AtomicLong";
  private static final int STATICS_SEARCHED = 4;
  private static final int ADDRESS_BITS = 47;
  private static final int LONGEST_LIST = 1 << 20;

  // With compact headers, a counter has this size, and its class is in the top of its first word.
  private static final int COMPACT_COUNTER = 16;
  private static final int COMPACT_CLASS_SHIFT = 42;

  private final HotSpot jvm;
  private final boolean zgc;

  private DirectBuffers(HotSpot jvm, boolean zgc) {
    this.zgc = zgc;
    this.jvm = jvm;
  }

  static long bytesIn(Target target, List<Mapping> mappings) throws Unavailable {
    Mapping library =
        mappings.stream()
            .filter(mapping -> mapping.fileName().equals("libjvm.so"))
            .findFirst()
            .orElseThrow(() -> new Unavailable("its libjvm.so has been replaced"));
    Path file = target.file("root" + library.name());
    try (FileChannel memory = FileChannel.open(target.file("mem"))) {
      HotSpot jvm = new HotSpot(memory, file, library.range().start());
      return new DirectBuffers(jvm, mappings.stream().anyMatch(Mapping::isZgcHeap)).count();
    } catch (AccessDeniedException e) {
      throw new Unavailable("on this system only root may read its memory", e);
    } catch (IOException e) {
      throw new Unavailable("its count of them could not be read", e);
    }
  }

  private long count() throws IOException {
    Map<String, Long> classes = bootClasses(Set.of(BITS, CLASS, COUNTER));
    Long bits = classes.get(BITS);
    Long type = classes.get(CLASS);
    Long counter = classes.get(COUNTER);
    if (type == null) throw new IOException("the list of classes changed");
    // The first direct buffer loads them.
    if (bits == null || counter == null) return 0;

    // A class's static fields follow its Class object, the references first.
    long mirror = wide(jvm.word(bits + jvm.field("Klass::_java_mirror")));
    long statics = mirror + instanceSize(type);
    if (jvm.word(statics) == 0) return 0;
    for (int width : new int[] {Integer.BYTES, Long.BYTES}) {
      for (int slot = 0; slot < STATICS_SEARCHED; slot++) {
        Long bytes = countersAt(statics + (long) slot * width, width, instanceSize(counter));
        if (bytes != null) return bytes;
      }
    }
    throw new IOException("no three counters were found");
  }

  /** Returns the first counter's value, or null unless three of one class are there and agree. */
  private @Nullable Long countersAt(long slot, int width, long size) {
    try {
      long[] values = new long[3];
      long type = classOf(reference(slot, width), size);
      for (int i = 0; i < values.length; i++) {
        long object = reference(slot + (long) i * width, width);
        if (type == 0 || classOf(object, size) != type) return null;
        values[i] = jvm.word(object + size - Long.BYTES);
      }
      // They are not changed in one step, so the first two may differ either way.
      boolean agree =
          values[2] >= 0 && values[1] >= 0 && values[0] >= values[1] / 2 && values[0] < 1L << 48;
      return agree ? values[0] : null;
    } catch (IOException notAReference) {
      return null;
    }
  }

  private long reference(long slot, int width) throws IOException {
    if (width == Long.BYTES) return wide(slot);
    long base = jvm.word(jvm.field("CompressedOops::_base", "CompressedOops::_narrow_oop._base"));
    long shift =
        jvm.unsignedInt(jvm.field("CompressedOops::_shift", "CompressedOops::_narrow_oop._shift"));
    return base + (jvm.unsignedInt(slot) << shift);
  }

  // Generational ZGC shifts an address left, and keeps a colour below it. On x86-64 the shift ends
  // at the one bit of four that says when the reference was last brought up to date.
  private long wide(long slot) throws IOException {
    long reference = jvm.word(slot);
    if (!zgc || reference >>> ADDRESS_BITS == 0) return reference;
    if (!System.getProperty("os.arch").equals("amd64")) return reference >>> 16;
    return reference >>> (13 + Long.numberOfTrailingZeros(reference >>> 12));
  }

  private long classOf(long object, long size) throws IOException {
    return size == COMPACT_COUNTER
        ? jvm.word(object) >>> COMPACT_CLASS_SHIFT
        : jvm.unsignedInt(object + Long.BYTES);
  }

  private long instanceSize(long type) throws IOException {
    return jvm.unsignedInt(type + jvm.field("Klass::_layout_helper")) & -Long.BYTES;
  }

  private Map<String, Long> bootClasses(Set<String> wanted) throws IOException {
    // The boot loader was the first, so it is last in the list.
    long loader = jvm.word(jvm.field("ClassLoaderDataGraph::_head"));
    for (int i = 0; i < LONGEST_LIST; i++) {
      long next = jvm.word(loader + jvm.field("ClassLoaderData::_next"));
      if (next == 0) break;
      loader = next;
    }
    Map<String, Long> found = new HashMap<>();
    long type = jvm.word(loader + jvm.field("ClassLoaderData::_klasses"));
    for (int i = 0; type != 0 && i < LONGEST_LIST; i++) {
      String name = nameOf(type);
      if (wanted.contains(name)) found.put(name, type);
      type = jvm.word(type + jvm.field("Klass::_next_link"));
    }
    return found;
  }

  private String nameOf(long type) throws IOException {
    long symbol = jvm.word(type + jvm.field("Klass::_name"));
    if (symbol == 0) return "";
    int length = jvm.read(symbol + jvm.field("Symbol::_length"), Character.BYTES).getChar();
    return jvm.text(symbol + jvm.field("Symbol::_body", "Symbol::_body[0]"), length);
  }
}
