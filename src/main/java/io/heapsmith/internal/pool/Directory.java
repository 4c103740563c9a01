package io.heapsmith.internal.pool;

import io.heapsmith.internal.binding.Memory;
import java.lang.invoke.VarHandle;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.concurrent.ThreadLocalRandom;
import org.jspecify.annotations.Nullable;

/**
 * One front's tables of cells, by number: how a handle leads to its block. Each number belongs to a
 * slab, a region or one large block. Any thread may read; the front's lock guards changes.
 */
final class Directory {
  private static final int COUNT_BITS = 16;
  private static final char[] NO_LEADS = {};
  // Neighbouring slots start at unrelated stamps, so that a handle plus one is no handle.
  private static final long SLOT_SALT = 0x9E37L << Handle.STAMP_SHIFT;
  // A stamp that skips comes round sooner. This leaves a stale handle 50,000 of its 65,535 steps.
  private static final int LONGEST_SKIP = 15_535;

  private final int front;
  private final Object keeper;

  // A table's address, then its count of cells. In one array, a lookup touches no other object.
  private long[] tables = new long[4];
  private @Nullable Object[] owners = new Object[4];

  // A number's next table starts at stamps that no handle to an earlier one has: all skip to the
  // busiest slot's. If that is too far, each slot's own lead is kept instead.
  private long[] firstStamps = new long[4];
  private final Map<Integer, char[]> leads = new HashMap<>();
  private int[] unused = new int[4];
  private int unusedCount;
  private int numbers = 1;

  Directory(int front, Object keeper) {
    this.front = front;
    this.keeper = keeper;
  }

  /** The address of the handle's cell, or 0 if it has none. */
  long cellOf(long handle) {
    long[] all = tables;
    int table = Handle.table(handle);
    int slot = Handle.slot(handle);
    if (table >= all.length) return 0;
    long entry = all[table];
    return slot < (char) entry ? (entry >>> COUNT_BITS) + (long) slot * Cell.BYTES : 0;
  }

  /** The address of a block, given its handle, its cell's address and the cell. */
  static long blockOf(long handle, long at, long cell) {
    return Cell.address(cell, at - (long) Handle.slot(handle) * Cell.BYTES);
  }

  /** The handle has a cell. */
  long blockOf(long handle) {
    long at = cellOf(handle);
    return blockOf(handle, at, read(at));
  }

  /** Returns the address of a range, or 0 unless it lies in a live block that has a cell. */
  long locate(long handle, long index, long length) {
    long at = cellOf(handle);
    if (at == 0) return 0;
    long cell = read(at);
    return Cell.is(Cell.LIVE, cell, handle) && holds(Cell.size(cell), index, length)
        ? blockOf(handle, at, cell) + index
        : 0;
  }

  /** Makes the cell of the block at an address live, with no wait to read it. */
  void open(long handle, long address, int size, int alignment) {
    long table = tables[Handle.table(handle)] >>> COUNT_BITS;
    write(
        table + (long) Handle.slot(handle) * Cell.BYTES,
        Cell.opened(handle, table - address, size, alignment));
  }

  static boolean holds(long size, long index, long length) {
    return (index | length) >= 0 && index <= size - length;
  }

  long read(long at) {
    return Memory.getLong(keeper, at);
  }

  void write(long at, long cell) {
    Memory.putLong(keeper, at, cell);
  }

  @Nullable Object ownerOf(long handle) {
    @Nullable Object[] all = owners;
    return Handle.table(handle) < all.length ? all[Handle.table(handle)] : null;
  }

  boolean isFull() {
    return unusedCount == 0 && numbers == Handle.TABLES;
  }

  /** Takes a number. Returns the handle that its first slot starts with. */
  long reserve() {
    int table = unusedCount > 0 ? unused[--unusedCount] : newNumber();
    return Handle.of(firstStamp(table, leadsOf(table), 0), front, table, 0);
  }

  private int newNumber() {
    if (numbers == tables.length) {
      long[] moreTables = Arrays.copyOf(tables, 2 * numbers);
      @Nullable Object[] moreOwners = Arrays.copyOf(owners, 2 * numbers);
      // A reader that sees the new arrays must see what is in them.
      VarHandle.releaseFence();
      tables = moreTables;
      owners = moreOwners;
      firstStamps = Arrays.copyOf(firstStamps, 2 * numbers);
      unused = Arrays.copyOf(unused, 2 * numbers);
    }
    // At random, so that another allocator's handle is almost surely refused.
    firstStamps[numbers] = ThreadLocalRandom.current().nextLong() & Handle.STAMP;
    return numbers++;
  }

  /** The stamp that a slot of a reserved number starts with. */
  long firstStamp(long first, int slot) {
    return firstStamp(Handle.table(first), leadsOf(Handle.table(first)), slot);
  }

  private long firstStamp(int table, char[] lead, int slot) {
    long stamp = firstStamps[table] + slot * SLOT_SALT;
    return slot < lead.length ? stamp + lead[slot] * Handle.ONE_STAMP : stamp;
  }

  private char[] leadsOf(int table) {
    return leads.isEmpty() ? NO_LEADS : leads.getOrDefault(table, NO_LEADS);
  }

  /** The cells have been written. A large block has none. */
  void publish(long first, Object owner, long cells, int count) {
    owners[Handle.table(first)] = owner;
    tables[Handle.table(first)] = cells << COUNT_BITS | count;
  }

  void remove(long first) {
    int table = Handle.table(first);
    int count = (char) tables[table];
    char[] lead = leadsOf(table);
    int mostFrees = 1;
    for (int slot = 0; slot < count; slot++)
      mostFrees = Math.max(mostFrees, frees(table, lead, slot));
    if (mostFrees <= LONGEST_SKIP) {
      firstStamps[table] += mostFrees * Handle.ONE_STAMP;
    } else {
      char[] next = Arrays.copyOf(lead, Math.max(lead.length, count));
      for (int slot = 0; slot < count; slot++)
        next[slot] = (char) (next[slot] + frees(table, lead, slot));
      leads.put(table, next);
    }
    tables[table] = 0;
    owners[table] = null;
    unused[unusedCount++] = table;
  }

  private char frees(int table, char[] lead, int slot) {
    long cell = read((tables[table] >>> COUNT_BITS) + (long) slot * Cell.BYTES);
    return (char) (((cell & Handle.STAMP) - firstStamp(table, lead, slot)) >>> Handle.STAMP_SHIFT);
  }

  /** Ends every handle, and returns what owned the tables, with nulls between. */
  @Nullable Object[] close() {
    @Nullable Object[] all = owners;
    tables = new long[0];
    owners = new Object[0];
    return all;
  }
}
