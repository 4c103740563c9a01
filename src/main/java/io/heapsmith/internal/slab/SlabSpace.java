package io.heapsmith.internal.slab;

/**
 * The records of the slab core, and what the core asks of a face. C: page.h and space.h.
 *
 * <p>Each field of a record has a getter and a setter, which alone know its offset.
 */
public abstract class SlabSpace {
  public static final int PAGE_BITS = 12;
  public static final int PAGE = 1 << PAGE_BITS;
  public static final int NO_PAGE = 0;

  // Pools.
  public static final int BLOCKS = 0;
  public static final int RECORDS = 1;

  // What a page is. Below CLASSES, it is part of a slab of that class.
  public static final int NOTHING = 0;
  public static final int LARGE = 248;
  public static final int LINES = 249;
  public static final int LEAVING = 250;
  public static final int IDLE = 252;
  public static final int CLEAN = 254;

  // A slot's use.
  public static final int FREE = 0;
  public static final int CACHED = 1;
  public static final int LIVE = 2;
  public static final int USE_MASK = 3;

  public static final int RUN_LISTS = 64;
  public static final int LINE = 64;
  public static final int LINE_ORDERS = 7;

  // Why the last request was not met.
  public static final int LACKS_BLOCK_PAGES = BLOCKS;
  public static final int LACKS_RECORD_PAGES = RECORDS;
  public static final int OVER_LIMIT = 2;
  public static final int OVER_ALLOWANCE = 3;

  /** What {@link #findSlot} returns for an offset that starts no slot. */
  public static final int NO_SLOT = -1;

  // Where the arrays in Runs start, and the size of each record.
  private static final int WITH_LINES = 44;
  private static final int FREE_RUNS = (WITH_LINES + LINE_ORDERS * Integer.BYTES + 7) & -8;
  private static final int RUN_LISTS_BYTES = Long.BYTES + RUN_LISTS * Integer.BYTES;
  public static final int ENTRY_BYTES = 32;
  public static final int SLOT_BYTES = 16;
  public static final int SLABS_BYTES = 12;
  public static final int RUNS_BYTES = FREE_RUNS + 4 * RUN_LISTS_BYTES;

  public final int stateBytes;
  public final long pageNumbers;
  public final int mostSteps;
  public final boolean isStamped;

  /**
   * Takes the constants that a face defines in C.
   *
   * @param stateBytes 1, or 8 for states that carry a stamp
   * @param pageNumbers a mask: a slot's page is {@code (block / PAGE) & pageNumbers}
   * @param mostSteps more steps than this along a list mean that damage has made it a ring
   */
  protected SlabSpace(int stateBytes, long pageNumbers, int mostSteps) {
    if (stateBytes != 1 && stateBytes != Long.BYTES)
      throw new IllegalArgumentException("a state has 1 or 8 bytes, not " + stateBytes);
    this.stateBytes = stateBytes;
    this.pageNumbers = pageNumbers;
    this.mostSteps = mostSteps;
    this.isStamped = stateBytes == Long.BYTES;
  }

  // ---- What a face provides ----

  /** The address of the Runs record. */
  public abstract long runs();

  /** The address of a page's entry. The pages on both sides of a region have one, of zeros. */
  public abstract long pageAt(int number);

  /** A page's address, in whatever form {@link #recordAt} takes and the face hands out. */
  public abstract long addressOf(int number);

  /** Turns an address in a record page into one that the getters and setters take. */
  public abstract long recordAt(long address, int length);

  /** The address of a page's stamp, an int. Called only where states are stamped. */
  public abstract long stampAt(int number);

  // All little-endian. Where threads share states, an aligned long must not be torn.

  public abstract byte getByte(long address);

  public abstract void putByte(long address, byte value);

  public abstract short getShort(long address);

  public abstract void putShort(long address, short value);

  public abstract int getInt(long address);

  public abstract void putInt(long address, int value);

  public abstract long getLong(long address);

  public abstract void putLong(long address, long value);

  public abstract void clear(long address, int length);

  // ---- Page ----

  public final long states(long page) {
    return getLong(page);
  }

  public final void setStates(long page, long states) {
    putLong(page, states);
  }

  public final int magic(long page) {
    return getInt(page + 8);
  }

  public final void setMagic(long page, int magic) {
    putInt(page + 8, magic);
  }

  public final int kind(long page) {
    return Byte.toUnsignedInt(getByte(page + 12));
  }

  public final void setKind(long page, int kind) {
    putByte(page + 12, (byte) kind);
  }

  public final int lead(long page) {
    return Byte.toUnsignedInt(getByte(page + 13));
  }

  public final void setLead(long page, int lead) {
    putByte(page + 13, (byte) lead);
  }

  public final int free(long page) {
    return Short.toUnsignedInt(getShort(page + 14));
  }

  public final void setFree(long page, int free) {
    putShort(page + 14, (short) free);
  }

  public final int length(long page) {
    return getInt(page + 16);
  }

  public final void setLength(long page, int length) {
    putInt(page + 16, length);
  }

  public final int next(long page) {
    return getInt(page + 20);
  }

  public final void setNext(long page, int next) {
    putInt(page + 20, next);
  }

  public final int previous(long page) {
    return getInt(page + 24);
  }

  public final void setPrevious(long page, int previous) {
    putInt(page + 24, previous);
  }

  public final int record(long page) {
    return getInt(page + 28);
  }

  public final void setRecord(long page, int record) {
    putInt(page + 28, record);
  }

  /** C's {@code (Page){.kind = kind, .length = length}}: every other field becomes zero. */
  public final void setPage(long page, int kind, int length) {
    putLong(page, 0);
    putLong(page + 8, (kind & 0xFFL) << 32);
    putLong(page + 16, Integer.toUnsignedLong(length));
    putLong(page + 24, 0);
  }

  public final void clearPage(long page) {
    setPage(page, NOTHING, 0);
  }

  // ---- Slot ----

  public final long block(long slot) {
    return getLong(slot);
  }

  public final long state(long slot) {
    return getLong(slot + 8);
  }

  /** The core writes slots only through this, so a face may keep them outside its memory. */
  public void setSlot(long slot, long block, long state) {
    putLong(slot, block);
    putLong(slot + 8, state);
  }

  // ---- Slabs. A list is the address of its first page's number. ----

  public static long openList(long slabs) {
    return slabs;
  }

  public static long fullList(long slabs) {
    return slabs + 4;
  }

  public final int open(long slabs) {
    return first(openList(slabs));
  }

  public final int full(long slabs) {
    return first(fullList(slabs));
  }

  public final int pages(long slabs) {
    return getInt(slabs + 8);
  }

  public final void setPages(long slabs, int pages) {
    putInt(slabs + 8, pages);
  }

  // ---- RunLists ----

  public final long filled(long lists) {
    return getLong(lists);
  }

  public final void setFilled(long lists, long filled) {
    putLong(lists, filled);
  }

  public static long runList(long lists, int list) {
    return lists + 8 + (long) list * Integer.BYTES;
  }

  // ---- Runs ----

  public final long used() {
    return getLong(runs());
  }

  public final void setUsed(long used) {
    putLong(runs(), used);
  }

  public final long idle() {
    return getLong(runs() + 8);
  }

  public final void setIdle(long idle) {
    putLong(runs() + 8, idle);
  }

  public final long limit() {
    return getLong(runs() + 16);
  }

  public final void setLimit(long limit) {
    putLong(runs() + 16, limit);
  }

  public final long fewestIdle() {
    return getLong(runs() + 24);
  }

  public final void setFewestIdle(long fewestIdle) {
    putLong(runs() + 24, fewestIdle);
  }

  public final int lack() {
    return getInt(runs() + 32);
  }

  public final void setLack(int lack) {
    putInt(runs() + 32, lack);
  }

  public final int lacking() {
    return getInt(runs() + 36);
  }

  public final void setLacking(int lacking) {
    putInt(runs() + 36, lacking);
  }

  public final int unclean() {
    return getInt(runs() + 40);
  }

  public final void setUnclean(int unclean) {
    putInt(runs() + 40, unclean);
  }

  /** The list of record pages whose longest row of free lines has this order. */
  public final long withLines(int order) {
    return runs() + WITH_LINES + (long) order * Integer.BYTES;
  }

  /** The RunLists of kind {@code IDLE + index}. */
  public final long freeRuns(int index) {
    return runs() + FREE_RUNS + (long) index * RUN_LISTS_BYTES;
  }

  /** Returns the number of the slot that starts at this offset, or {@link #NO_SLOT}. */
  public final int findSlot(long page, int offsetInPage) {
    long magic = Integer.toUnsignedLong(magic(page));
    long product = (offsetInPage + ((long) lead(page) << PAGE_BITS)) * magic;
    return (product & 0xFFFF_FFFFL) < magic ? (int) (product >>> 32) : NO_SLOT;
  }

  // ---- Lists of pages are linked through their entries ----

  public final int first(long list) {
    return getInt(list);
  }

  public final void pushPage(long list, int number) {
    long page = pageAt(number);
    int first = first(list);
    setNext(page, first);
    setPrevious(page, NO_PAGE);
    if (first != NO_PAGE) setPrevious(pageAt(first), number);
    putInt(list, number);
  }

  public final void removePage(long list, int number) {
    long page = pageAt(number);
    int next = next(page);
    int previous = previous(page);
    if (previous != NO_PAGE) {
      setNext(pageAt(previous), next);
    } else {
      putInt(list, next);
    }
    if (next != NO_PAGE) setPrevious(pageAt(next), previous);
    setNext(page, NO_PAGE);
    setPrevious(page, NO_PAGE);
  }

  /** C's {@code <} on unsigned values. */
  public static boolean isBelow(int a, int b) {
    return a + Integer.MIN_VALUE < b + Integer.MIN_VALUE;
  }

  /** The lesser of two unsigned values. */
  public static int lesser(int a, int b) {
    return isBelow(a, b) ? a : b;
  }
}
