package io.heapsmith.internal.lab.fuzz;

import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;

/** Where a scenario's blocks lay when it ended, in words. */
final class Layout {
  /** An address is told by the nearest block only within this distance of it. */
  private static final long NEAR = 4096;

  /** Nothing is mapped this close to NULL, so such an address is NULL or -1 plus a size. */
  private static final long NEAR_NULL = 4 << 20;

  private record Block(int id, long offset, long size, boolean live) {
    long distanceTo(long other) {
      return other < offset ? offset - other : Math.max(0, other - (offset + size) + 1);
    }

    @Override
    public String toString() {
      return (live ? "block " : "freed block ") + id + " (" + bytes(size) + ")";
    }
  }

  private final Scenario scenario;
  private final long[] results;
  private final long region;
  private final boolean hasOwnMemory;
  private final Map<Integer, Block> blocks = new TreeMap<>();

  /** {@code region} is an address, and the results are offsets from it. */
  Layout(Scenario scenario, long[] results, long region, boolean hasOwnMemory) {
    this.hasOwnMemory = hasOwnMemory;
    this.scenario = scenario;
    this.results = results;
    this.region = region;
    for (int i = 0; i < results.length; i++) {
      Call call = scenario.calls().get(i);
      if (results[i] > Observation.NONE)
        blocks.put(call.id(), new Block(call.id(), results[i], call.bytes(), true));
      else if (results[i] == Observation.NO_BLOCK && call.kind() == Call.Kind.FREE)
        blocks.computeIfPresent(
            call.id(), (id, block) -> new Block(id, block.offset, block.size, false));
    }
  }

  String describeByte(int id, long index) {
    Block block = blocks.get(id);
    return "byte "
        + index
        + " of "
        + (block != null ? block : "block " + id)
        + (block != null ? ", at " + hex(block.offset + index) : "");
  }

  /** The block that a call gave, and the live ones that share bytes with it. */
  List<String> describeBlockOf(int call) {
    if (call >= results.length || results[call] <= Observation.NONE) return List.of();
    Call made = scenario.calls().get(call);
    Block given = new Block(made.id(), results[call], made.bytes(), true);
    return blocks.values().stream()
        .filter(block -> block.live && block.size > 0)
        .filter(block -> block.distanceTo(given.offset) == 0 || given.distanceTo(block.offset) == 0)
        .limit(3)
        .map(block -> block + " is at " + hex(block.offset))
        .toList();
  }

  String describeAddress(long offset) {
    long address = region + offset;
    String start = "the address, " + hex(offset) + ", is ";
    if (address == 0) return start + "NULL";
    if (address > -NEAR_NULL && address < NEAR_NULL)
      return start + bytes(Math.abs(address)) + (address < 0 ? " before" : " past") + " NULL";
    Optional<String> byBlock =
        blocks.values().stream()
            .filter(
                block ->
                    block.size >= 0
                        && block.distanceTo(offset) >= 0
                        && block.distanceTo(offset) <= NEAR)
            .min(
                Comparator.comparing((Block block) -> block.distanceTo(offset))
                    .thenComparing(block -> !block.live))
            .map(block -> relative(offset, block.offset, block.size, block.toString()));
    if (hasOwnMemory) return start + byBlock.orElse("near no block");
    return start
        + relative(offset, 0, scenario.heap(), "the region")
        + byBlock.map(words -> ", and " + words).orElse("");
  }

  private static String relative(long offset, long start, long size, String what) {
    if (offset < start) return bytes(start - offset) + " before " + what;
    if (offset - start < size) return bytes(offset - start) + " into " + what;
    long beyond = offset - start - size;
    return (beyond == 0 ? "just" : bytes(beyond)) + " past the end of " + what;
  }

  private String hex(long offset) {
    return "0x" + Long.toHexString(region + offset);
  }

  private static String bytes(long count) {
    return Long.toUnsignedString(count) + (count == 1 ? " byte" : " bytes");
  }
}
