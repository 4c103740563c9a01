package io.heapsmith.internal.lab.inspect;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/**
 * Reads a running JVM's memory, by the table of its own structures that HotSpot exports for
 * debuggers. The JVM is not stopped, so whatever is read must be checked.
 */
final class HotSpot {
  private static final int LONGEST_NAME = 96;
  private static final int MOST_FIELDS = 10_000;

  private final FileChannel memory;

  /** By "Type::field": the offset of a field, or the address of a static one. */
  private final Map<String, Long> fields = new HashMap<>();

  /** The library is libjvm.so, and the base is where its first byte is mapped. */
  HotSpot(FileChannel memory, Path library, long base) throws IOException {
    this.memory = memory;
    Map<String, Long> symbols = ElfSymbols.startingWith("gHotSpotVMStruct", library);
    Map<String, Long> table = new HashMap<>();
    for (var symbol : symbols.entrySet())
      table.put(symbol.getKey(), word(base + symbol.getValue()));

    long entry = find(table, "gHotSpotVMStructs");
    for (int i = 0; i < MOST_FIELDS; i++) {
      long type = word(entry + find(table, "gHotSpotVMStructEntryTypeNameOffset"));
      if (type == 0) break;
      long field = word(entry + find(table, "gHotSpotVMStructEntryFieldNameOffset"));
      long offset = word(entry + find(table, "gHotSpotVMStructEntryOffsetOffset"));
      long address = word(entry + find(table, "gHotSpotVMStructEntryAddressOffset"));
      fields.put(name(type) + "::" + name(field), address != 0 ? address : offset);
      entry += find(table, "gHotSpotVMStructEntryArrayStride");
    }
  }

  /** A field has had each of the names in some version. */
  long field(String... names) throws IOException {
    return find(fields, names);
  }

  private static long find(Map<String, Long> values, String... names) throws IOException {
    for (String name : names) {
      Long value = values.get(name);
      if (value != null) return value;
    }
    throw new IOException("this JVM does not describe " + names[0]);
  }

  long word(long address) throws IOException {
    return read(address, Long.BYTES).getLong();
  }

  long unsignedInt(long address) throws IOException {
    return Integer.toUnsignedLong(read(address, Integer.BYTES).getInt());
  }

  String text(long address, int length) throws IOException {
    return new String(read(address, length).array(), ISO_8859_1);
  }

  private String name(long address) throws IOException {
    return text(address, LONGEST_NAME).split("\0", 2)[0];
  }

  ByteBuffer read(long address, int length) throws IOException {
    ByteBuffer bytes = ByteBuffer.allocate(length).order(ByteOrder.nativeOrder());
    if (address <= 0 || address + length < 0 || memory.read(bytes, address) != length)
      throw new IOException("nothing is mapped at 0x" + Long.toHexString(address));
    return bytes.flip();
  }
}
