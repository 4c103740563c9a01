package io.heapsmith.internal.lab.inspect;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;

/** What a 64-bit shared library exports. The constants are named as in elf.h. */
final class ElfSymbols {
  private static final int E_SHOFF = 40;
  private static final int E_SHNUM = 60;
  private static final int SH_TYPE = 4;
  private static final int SH_OFFSET = 24;
  private static final int SH_SIZE = 32;
  private static final int SH_LINK = 40;
  private static final int ST_VALUE = 8;
  private static final int SHT_DYNSYM = 11;
  private static final int SECTION_SIZE = 64;
  private static final int SYMBOL_SIZE = 24;

  private ElfSymbols() {}

  /** Each one's distance from the library's first byte in memory. */
  static Map<String, Long> startingWith(String prefix, Path library) throws IOException {
    if (!Files.isRegularFile(library)) throw new IOException(library + " is gone");
    try (FileChannel file = FileChannel.open(library)) {
      ByteBuffer elf = file.map(FileChannel.MapMode.READ_ONLY, 0, file.size());
      return startingWith(prefix, elf.order(ByteOrder.nativeOrder()));
    } catch (IndexOutOfBoundsException | IllegalArgumentException e) {
      throw new IOException(library + " is not a 64-bit library", e);
    }
  }

  private static Map<String, Long> startingWith(String prefix, ByteBuffer elf) {
    Map<String, Long> found = new HashMap<>();
    int sections = (int) elf.getLong(E_SHOFF);
    for (int i = 0; i < elf.getChar(E_SHNUM); i++) {
      int section = sections + i * SECTION_SIZE;
      if (elf.getInt(section + SH_TYPE) != SHT_DYNSYM) continue;
      int linked = sections + elf.getInt(section + SH_LINK) * SECTION_SIZE;
      int names = (int) elf.getLong(linked + SH_OFFSET);
      int first = (int) elf.getLong(section + SH_OFFSET);
      long end = first + elf.getLong(section + SH_SIZE);
      for (int symbol = first; symbol < end; symbol += SYMBOL_SIZE) {
        String name = text(elf, names + elf.getInt(symbol));
        if (name.startsWith(prefix)) found.put(name, elf.getLong(symbol + ST_VALUE));
      }
    }
    return found;
  }

  private static String text(ByteBuffer elf, int start) {
    StringBuilder text = new StringBuilder();
    for (int at = start; elf.get(at) != 0; at++) text.append((char) elf.get(at));
    return text.toString();
  }
}
