package io.heapsmith.internal.lab.inspect;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Collectors;
import org.junit.jupiter.api.Test;

/** Splits made-up processes. Addresses and sizes are in MiB. */
class SplitTest {
  private static final long MIB = 1 << 20;
  private static final Path NO_PAGE_MAP = Path.of("/proc/self/no-page-map");

  private final List<Mapping> mappings = new ArrayList<>();

  private void map(long start, long end, String access, long resident, String flag, String name) {
    Range range = new Range(start * MIB, end * MIB);
    mappings.add(
        new Mapping(range, access, name, resident * MIB, resident * MIB, 0, 4096, List.of(flag)));
  }

  private static VmInfo vm(long mallocLive, long mallocFree) {
    List<Range> heap = List.of(new Range(1024 * MIB, 2048 * MIB));
    return new VmInfo("17", heap, null, List.of(), 0, mallocLive * MIB, mallocFree * MIB, null);
  }

  private String split(VmInfo vm, long direct, long allocators) {
    return Split.of(mappings, NO_PAGE_MAP, new Split.Figures(vm, direct * MIB, allocators * MIB))
        .entrySet()
        .stream()
        .filter(part -> part.getValue() != 0)
        .map(part -> part.getKey().key() + " " + Math.round((double) part.getValue() / MIB))
        .collect(Collectors.joining(" | "));
  }

  @Test
  void eachPartTakesFromItsOwnKindOfMapping() {
    map(1024, 1124, "rw-", 90, "ac", "");
    map(4096, 4146, "rw-", 50, "nr", "");
    map(4146, 4160, "---", 0, "nr", "");
    map(5000, 5040, "rw-", 37, "ac", "");
    map(6000, 7000, "rw-", 12, "nr", "");
    map(8000, 8001, "r-x", 1, "", "/tmp/libheapsmith-12.so (deleted)");
    assertThat(split(vm(40, 40), 30, 500))
        .isEqualTo(
            "java_heap 90 | direct_buffers 30 | malloc_live 10 | malloc_free 40 | allocators 12"
                + " | mapped_files 1 | rest 7");
  }

  @Test
  void freeBytesThatGlibcHasGivenBackAreNotKept() {
    map(4096, 4146, "rw-", 12, "nr", "");
    map(4146, 4160, "---", 0, "nr", "");
    assertThat(split(vm(10, 40), 0, 0)).isEqualTo("malloc_live 10 | malloc_free 2");
  }

  @Test
  void glibcsFiguresAreIgnoredUnderAnotherMalloc() {
    map(4096, 4196, "rw-", 100, "nr", "");
    map(8000, 8001, "r-x", 1, "", "/usr/lib/libjemalloc.so.2");
    assertThat(split(vm(5, 5), 30, 0)).isEqualTo("direct_buffers 30 | mapped_files 1 | rest 70");
  }

  @Test
  void whateverIsClaimedThePartsAddUp() {
    Random random = new Random(1);
    List<String> names =
        List.of("", "", "", "[heap]", "/libheapsmith.so", "/libheapsmith-malloc.so");
    for (int round = 0; round < 2000; round++) {
      mappings.clear();
      long resident = 0;
      for (long start = 896; start < 2400; ) {
        int size = 32 * (1 + random.nextInt(12));
        int pages = random.nextInt(size);
        String access = random.nextInt(4) == 0 ? "---" : "rw-";
        String name = names.get(random.nextInt(names.size()));
        map(start, start + size, access, pages, random.nextBoolean() ? "nr" : "ac", name);
        start += size;
        resident += pages * MIB;
      }
      Split.Figures figures =
          new Split.Figures(
              random.nextBoolean() ? vm(random.nextInt(900), random.nextInt(900)) : null,
              random.nextBoolean() ? Long.valueOf(random.nextInt(900) * MIB) : null,
              random.nextBoolean() ? Long.valueOf(random.nextInt(900) * MIB) : null);
      Map<Part, Long> parts = Split.of(mappings, NO_PAGE_MAP, figures);
      assertThat(parts.values()).allMatch(bytes -> bytes >= 0);
      assertThat(parts.values().stream().mapToLong(bytes -> bytes).sum()).isEqualTo(resident);
    }
  }
}
