package io.heapsmith.internal.pool;

import static io.heapsmith.internal.slab.SlabSpace.BLOCKS;
import static io.heapsmith.internal.slab.SlabSpace.ENTRY_BYTES;
import static io.heapsmith.internal.slab.SlabSpace.LARGE;
import static io.heapsmith.internal.slab.SlabSpace.LINE;
import static io.heapsmith.internal.slab.SlabSpace.PAGE;
import static io.heapsmith.internal.slab.SlabSpace.PAGE_BITS;
import static io.heapsmith.internal.slab.SlabSpace.RECORDS;
import static io.heapsmith.internal.slab.Slabs.MOST_SLOTS;
import static io.heapsmith.internal.slab.StampedSpace.REGION_BYTES;
import static io.heapsmith.internal.slab.StampedSpace.REGION_PAGES;
import static java.util.Objects.requireNonNull;

import io.heapsmith.Backend;
import io.heapsmith.internal.binding.AddressSpace;
import io.heapsmith.internal.binding.AddressSpace.Mapping;
import io.heapsmith.internal.binding.BoundCore;
import io.heapsmith.internal.binding.Memory;
import io.heapsmith.internal.slab.StampedSpace;
import java.lang.invoke.VarHandle;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Gives the core's page numbers their memory, and leads from a handle to its state. Any thread may
 * look a handle up at any time; one at a time may make the other calls.
 */
final class Regions {
  private static final int SMALLEST = 256 << 10;
  private static final int TABLES = 64 << 10;
  private static final int MOST_PLACES = 1 << 18;

  /**
   * Pages with consecutive numbers. The numbers on both sides have entries too.
   *
   * @param entries where the entry of page number 0 would be
   * @param origin where page number 0 would be
   * @param end the first place after it
   */
  record Region(
      int pool, long first, long pages, long capacity, long entries, long origin, long end) {
    long start() {
      return origin + first * PAGE;
    }

    long entryOf(long place) {
      return entries + (place >>> PAGE_BITS) * ENTRY_BYTES;
    }

    // A stamp for each page follows the entries, and then a byte for each: the lane of its slab.
    long stamps() {
      return entries + (first + capacity + 1) * ENTRY_BYTES;
    }

    long laneOf(long place) {
      return stamps() + capacity * Integer.BYTES + (place >>> PAGE_BITS) - first;
    }
  }

  final AddressSpace space;
  final StampedSpace core;

  private final long limit;
  private final long zeros;
  private final long[] mapped = new long[2];
  private final List<Region> inUse = new ArrayList<>();
  private final List<Region> vacant = new ArrayList<>();
  private final List<Mapping> tables = new ArrayList<>();
  private long nextTable;
  private long tablesEnd;
  private long coresDirectory;
  private int coresPlaces;

  // One for each REGION_PAGES numbers. Read with no lock: whoever was handed a handle sees its
  // region.
  private @Nullable Region[] directory = {};

  Regions(AddressSpace space, long limit, Backend backend) {
    this.space = space;
    this.limit = limit;
    long header = table(LINE + StampedSpace.CORE_BYTES);
    if (header == 0) throw new OutOfMemoryError("the system refused an allocator's first page");
    zeros = header;
    core = new BoundCore(space, header + LINE, backend);
    core.setLimit(limit / PAGE);
  }

  // ---- From a handle, which may be anything ----

  private @Nullable Region regionOf(long place) {
    int at = (int) (place >>> 26);
    @Nullable Region[] all = directory;
    Region region = at < all.length ? all[at] : null;
    return region != null && place < region.end ? region : null;
  }

  /** Returns an entry of zeros if it names no page. */
  long entryOf(long handle) {
    long place = handle & State.PLACE;
    Region region = regionOf(place);
    return region == null ? zeros : region.entryOf(place);
  }

  // These three are for a handle that the core has given out.

  long addressOf(long handle) {
    long place = handle & State.PLACE;
    return known(place).origin + place;
  }

  int laneOf(long handle) {
    long place = handle & State.PLACE;
    return Memory.getByte(this, known(place).laneOf(place));
  }

  /** For the first slot of a new slab. */
  void setLane(long handle, int lane) {
    long place = handle & State.PLACE;
    for (int lead = core.length(entryOf(place)) - 1; lead >= 0; lead--)
      Memory.putByte(this, known(place).laneOf(place) + lead, (byte) lane);
  }

  private Region known(long place) {
    return requireNonNull(directory[(int) (place >>> 26)]);
  }

  /**
   * Returns the address of the state of the slot or large block that starts there, or else of one
   * that is never live. Unless the block is live its entry may change meanwhile; the result is
   * still safe to read.
   */
  long stateOf(long handle, long entry) {
    long states = Memory.getLong(this, entry);
    if (Long.lowestOneBit(states) < LINE)
      return kindOf(entry) == LARGE && (handle & (PAGE - 1)) == 0 ? entry : zeros;
    long shape = Memory.getLong(this, entry + 8);
    long magic = shape & 0xFFFF_FFFFL;
    long product = ((handle & (PAGE - 1)) + (shape >>> (40 - PAGE_BITS) & 0xFF * PAGE)) * magic;
    if ((product & 0xFFFF_FFFFL) >= magic) return zeros;
    return states + (product >>> 32 & (MOST_SLOTS - 1)) * Long.BYTES;
  }

  long stateOf(long handle) {
    return stateOf(handle, entryOf(handle));
  }

  /** A slot's class, or {@code LARGE}. */
  int kindOf(long entry) {
    return Memory.getByte(this, entry + 12) & 0xFF;
  }

  /** The bytes that were requested; {@link Blocks#DEAD} unless it is live under that key. */
  long sizeOf(long handle, long key, long entry) {
    long stateAddress = stateOf(handle, entry);
    long state = Memory.getLong(this, stateAddress);
    if (!State.isLive(state, handle, key)) return Blocks.DEAD;
    if (stateAddress != entry) return State.size(state);
    return Integer.toUnsignedLong(Memory.getInt(this, entry + 16)) * PAGE - State.size(state);
  }

  /** Returns the address of a range, or 0 unless it lies in a live block. */
  long locate(long handle, long key, long index, long length) {
    long place = handle & State.PLACE;
    Region region = regionOf(place);
    return region != null && Blocks.holds(sizeOf(handle, key, region.entryOf(place)), index, length)
        ? region.origin + place + index
        : 0;
  }

  // ---- Mapping ----

  boolean coversLimit() {
    return mapped[BLOCKS] >= limit;
  }

  /** Each region doubles its pool, up to about the limit. Returns null if there is no room. */
  @Nullable Region add(int pool, long pages) {
    long least = pages * PAGE;
    long usual = Math.max(mapped[pool], pool == BLOCKS ? SMALLEST : SMALLEST / 4);
    usual = Math.min(usual, Math.max(limit - mapped[pool], limit / 8));
    long wish = Math.max(Math.max(usual, least), Math.min(2 * least, limit));
    // A mapping that cannot be numbered would keep its addresses until the allocator has gone.
    long numbered = (MOST_PLACES - directory.length - 1L) * REGION_PAGES * PAGE;
    if (least > numbered && vacant.isEmpty()) return null;
    wish = Math.max(least, Math.min(wish, numbered / 2));
    // Buffers cannot be shared between the pools, so the blocks leave room for their states.
    double share = Math.max(1 / 16.0, (double) mapped[RECORDS] / (mapped[BLOCKS] + limit / 8.0));
    long spared = pool == BLOCKS ? (long) ((double) limit * Math.min(share, 1 / 3.0)) : 0;
    Mapping mapping =
        space.map(least, wish, Math.max(0, spared - mapped[RECORDS]), pool == RECORDS);
    if (mapping == null) return null;
    Region region = number(pool, mapping);
    if (region == null || !enter(region)) {
      space.release(mapping.start(), mapping.size());
      return null;
    }
    mapped[pool] += mapping.size();
    inUse.add(region);
    return region;
  }

  // The shortest vacant table that fits is used again, and its stamps go on.
  private @Nullable Region number(int pool, Mapping mapping) {
    long pages = mapping.size() / PAGE;
    Region best = null;
    for (Region old : vacant) {
      if (old.capacity >= pages && (best == null || old.capacity < best.capacity)) best = old;
    }
    // Tables are never freed, so the one large buffer gets a table that any successor will fit.
    long most = Math.min(limit, space.largestMapping()) / PAGE;
    boolean isMain = !space.isPaged() && pages > most / 2;
    if (best != null && (isMain || best.capacity <= most / 2)) {
      vacant.remove(best);
      return regionAt(pool, mapping, best.first, best.capacity, best.entries);
    }
    long capacity = isMain ? Math.max(pages, most) : pages;
    long first = directory.length * (long) REGION_PAGES + 1;
    if ((first + capacity) / REGION_PAGES >= MOST_PLACES) return null;
    long table = table((capacity + 2) * (ENTRY_BYTES + Integer.BYTES + Byte.BYTES));
    return table == 0
        ? null
        : regionAt(pool, mapping, first, capacity, table - (first - 1) * ENTRY_BYTES);
  }

  private static Region regionAt(
      int pool, Mapping mapping, long first, long capacity, long entries) {
    long place = first * PAGE;
    return new Region(
        pool,
        first,
        mapping.size() / PAGE,
        capacity,
        entries,
        mapping.start() - place,
        place + mapping.size());
  }

  // The core reads its directory during any request, so a longer one is filled before it is shown.
  private boolean enter(Region region) {
    int from = (int) (region.first / REGION_PAGES);
    int to = (int) ((region.first + region.capacity) / REGION_PAGES) + 1;
    @Nullable Region[] all = Arrays.copyOf(directory, Math.max(directory.length, to));
    if (to > coresPlaces) {
      long longer = table(2L * to * REGION_BYTES);
      if (longer == 0) return false;
      for (long at = 0; at < (long) coresPlaces * REGION_BYTES; at += Long.BYTES)
        core.putLong(longer + at, core.getLong(coresDirectory + at));
      coresDirectory = longer;
      coresPlaces = 2 * to;
    }
    for (int place = from; place < to; place++) {
      long record = coresDirectory + (long) place * REGION_BYTES;
      core.putLong(record, region.entries);
      core.putLong(record + 8, region.stamps() - region.first * Integer.BYTES);
      core.putLong(record + 16, region.origin);
      all[place] = region;
    }
    VarHandle.releaseFence();
    directory = all;
    return true;
  }

  /** Call it under the core's lock, before the core is told of a new region. */
  void showDirectory() {
    core.setDirectory(coresDirectory);
  }

  private long table(long bytes) {
    long size = (bytes + LINE - 1) & -LINE;
    if (size > tablesEnd - nextTable) {
      long more = Math.max(size, space.isPaged() ? TABLES : 0);
      long start = space.mapTable(more);
      if (start == 0) return 0;
      tables.add(new Mapping(start, more));
      nextTable = start;
      tablesEnd = start + more;
    }
    nextTable += size;
    return nextTable - size;
  }

  List<Region> inUse() {
    return List.copyOf(inUse);
  }

  /** For a whole buffer, which the core no longer has. */
  void remove(Region region) {
    space.release(region.start(), region.pages * PAGE);
    mapped[region.pool] -= region.pages * PAGE;
    inUse.remove(region);
    vacant.add(region);
  }

  /** The entries inside a run are zero, so the table's pages that hold only those go with it. */
  boolean release(long place, long pages) {
    if (!space.release(addressOf(place), pages * PAGE)) return false;
    long start = (entryOf(place) + PAGE) & -PAGE;
    long end = (entryOf(place) + (pages - 1) * ENTRY_BYTES) & -PAGE;
    if (start < end) space.release(start, end - start);
    return true;
  }

  /** The core is not used again, and every handle then finds a zero entry. */
  void releaseTables() {
    for (Mapping table : tables) space.release(table.start(), table.size());
  }
}
