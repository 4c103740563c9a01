package io.heapsmith.internal.twin;

import static io.heapsmith.internal.twin.Lists.NEXT;

import java.nio.ByteBuffer;
import org.jspecify.annotations.Nullable;

/** 4 KiB pages described by a side table. C: mckusick_karels.c, which has the layout. */
final class McKusickKarels extends Tags<SegregatedIndex> {
  private static final int CLASSES = 8;
  private static final int CLEARED = WORD;
  private static final int PAGE_BITS = 12;
  private static final int PAGE = 1 << PAGE_BITS;
  private static final int SMALLEST_SLOT_BITS = 4;
  private static final int LARGEST_SLOT = PAGE / 2;
  private static final int ENTRY = 48;
  private static final int USE = 2 * WORD;
  private static final int ONE_LIVE = 256;
  private static final int LIVE_BITS = USE + WORD;
  private static final int LIVE_WORDS = 8;

  private final int firstPage;

  McKusickKarels(ByteBuffer bytes) {
    super("mckusick-karels", bytes, SegregatedIndex::new);
    int wholePages = capacity / PAGE;
    int table = roundUp(index.end() + CLASSES * WORD + TAG, GRANULE);
    int pages = (wholePages * PAGE - table) / (PAGE + ENTRY);
    first = table;
    end = table + pages * ENTRY;
    firstPage = (wholePages - pages) * PAGE;
  }

  @Override
  void format() {
    clear(openPages(SMALLEST_SLOT_BITS), CLASSES * WORD);
    super.format();
  }

  private int pageOf(int entry) {
    return firstPage + (entry - first) / ENTRY * PAGE;
  }

  private int entryOf(int block) {
    return first + (block - firstPage) / PAGE * ENTRY;
  }

  private static int slotBits(int use) {
    return use & 15;
  }

  private static int slotsPerPage(int bits) {
    return PAGE >> bits;
  }

  private static int slotOf(int block, int bits) {
    return (block % PAGE) >> bits;
  }

  private int openPages(int bits) {
    return first - TAG - (PAGE_BITS - bits) * WORD;
  }

  private static int liveWord(int entry, int slot) {
    return entry + LIVE_BITS + slot / 32 * WORD;
  }

  private static int entriesFor(int request) {
    return roundUp(request, PAGE) / PAGE * ENTRY;
  }

  private int runSize(int entry) {
    return sizeOf(entry) / ENTRY * PAGE;
  }

  private boolean isSlotLive(int entry, int slot) {
    return (load(liveWord(entry, slot)) & (1 << slot)) != 0;
  }

  private void flipSlot(int entry, int slot) {
    store(liveWord(entry, slot), load(liveWord(entry, slot)) ^ (1 << slot));
  }

  private int useOf(int entry) {
    return isBelow((entry - first) / ENTRY, load(CLEARED)) ? load(entry + USE) : 0;
  }

  private int takeRun(int size, int bits) {
    int entry = index.find(size);
    if (!isPlausible(entry)) return NONE;
    carve(entry, 0, size);
    int reach = (entry - first) / ENTRY + 1;
    for (int cleared = load(CLEARED); cleared < reach; cleared++) {
      store(first + cleared * ENTRY + USE, 0);
      store(CLEARED, cleared + 1);
    }
    store(entry + USE, bits);
    return entry;
  }

  private void releaseRun(int entry) {
    store(entry + USE, 0);
    mergeAndFree(entry);
  }

  private boolean openPage(int bits) {
    int entry = takeRun(ENTRY, bits);
    if (entry == NONE) return false;
    clear(entry + LIVE_BITS, LIVE_WORDS * WORD);
    Lists.push(this, openPages(bits), entry);
    return true;
  }

  // The class has an open page.
  private int takeSlot(int bits) {
    int entry = load(openPages(bits));
    int slot = 0;
    while (slot < 32 * (LIVE_WORDS - 1) && load(liveWord(entry, slot)) == -1) slot += 32;
    slot += lowestBit(~load(liveWord(entry, slot)));
    flipSlot(entry, slot);
    int use = load(entry + USE) + ONE_LIVE;
    store(entry + USE, use);
    if (use / ONE_LIVE == slotsPerPage(bits)) Lists.remove(this, openPages(bits), entry);
    countTaken(1 << bits);
    return pageOf(entry) + (slot << bits);
  }

  private void releaseSlot(int entry, int block) {
    int use = load(entry + USE);
    int bits = slotBits(use);
    flipSlot(entry, slotOf(block, bits));
    store(entry + USE, use - ONE_LIVE);
    if (use / ONE_LIVE == slotsPerPage(bits)) Lists.push(this, openPages(bits), entry);
    if (use / ONE_LIVE == 1) {
      Lists.remove(this, openPages(bits), entry);
      releaseRun(entry);
    }
  }

  // A slot is aligned to its size and a run to a page, so alignment only raises the class.
  @Override
  int take(int request, int alignment) {
    int size = Math.max(Math.max(request, alignment), GRANULE);
    if (size > LARGEST_SLOT) {
      int entry = takeRun(entriesFor(size), PAGE_BITS);
      if (entry == NONE) return NONE;
      countTaken(roundUp(size, PAGE));
      return pageOf(entry);
    }
    int bits = highestBit(size - 1) + 1;
    if (load(openPages(bits)) == NONE && !openPage(bits)) {
      while (bits < PAGE_BITS && load(openPages(bits)) == NONE) bits++;
    }
    return bits < PAGE_BITS ? takeSlot(bits) : NONE;
  }

  @Override
  int usableSizeOf(int block) {
    if (block < firstPage || (block - firstPage) / PAGE >= load(CLEARED)) return 0;
    int entry = entryOf(block);
    int bits = slotBits(load(entry + USE));
    if (bits < SMALLEST_SLOT_BITS || (block & ((1 << bits) - 1)) != 0) return 0;
    if (bits == PAGE_BITS) return runSize(entry);
    return isSlotLive(entry, slotOf(block, bits)) ? 1 << bits : 0;
  }

  @Override
  boolean release(int block) {
    int size = usableSizeOf(block);
    if (size == 0) return false;
    countReleased(size);
    if (size > LARGEST_SLOT) {
      releaseRun(entryOf(block));
    } else {
      releaseSlot(entryOf(block), block);
    }
    return true;
  }

  @Override
  boolean resize(int block, int request) {
    int size = usableSizeOf(block);
    if (size <= LARGEST_SLOT) return request <= size;
    if (!resizeInPlace(entryOf(block), entriesFor(request))) return false;
    countReleased(size);
    countTaken(roundUp(request, PAGE));
    return true;
  }

  private boolean isPlausibleEntry(int entry) {
    if (!isPlausible(entry) || sizeOf(entry) % ENTRY != 0) return false;
    int use = useOf(entry);
    if (isFree(entry)) return use == 0;
    int bits = use & (ONE_LIVE - 1);
    return use == PAGE_BITS
        || (bits >= SMALLEST_SLOT_BITS && bits < PAGE_BITS && sizeOf(entry) == ENTRY);
  }

  private static boolean hasSlots(int use) {
    return use != 0 && use != PAGE_BITS;
  }

  @Override
  public boolean walk(Visitor visitor) {
    for (int entry = first; entry != end; entry += sizeOf(entry)) {
      if (!isPlausibleEntry(entry)) return false;
      int use = useOf(entry);
      int page = pageOf(entry);
      if (!hasSlots(use)) {
        visitor.visit(page, runSize(entry), use != 0);
        continue;
      }
      int bits = slotBits(use);
      for (int slot = 0; slot < slotsPerPage(bits); slot++) {
        visitor.visit(page + (slot << bits), 1 << bits, isSlotLive(entry, slot));
      }
    }
    return true;
  }

  private @Nullable String checkPage(int entry, Tally open) {
    int use = useOf(entry);
    int slots = slotsPerPage(slotBits(use));
    int live = 0;
    for (int slot = 0; slot < 32 * LIVE_WORDS; slot++) {
      if (!isSlotLive(entry, slot)) continue;
      if (slot >= slots) return "the live map marks something that is not a block";
      live++;
    }
    if (live == 0 || live != use / ONE_LIVE) return "a page's count of slots is wrong";
    if (live < slots) open.add(entry);
    return null;
  }

  private @Nullable String checkOpenPages(Tally open) {
    Tally listed = new Tally();
    for (int bits = SMALLEST_SLOT_BITS; bits < PAGE_BITS; bits++) {
      int previous = NONE;
      for (int entry = load(openPages(bits)); entry != NONE; entry = load(entry + NEXT)) {
        if (!isPlausible(entry)
            || !Lists.follows(this, entry, previous)
            || slotBits(useOf(entry)) != bits) {
          return "a list of open pages is broken";
        }
        listed.add(entry);
        previous = entry;
      }
    }
    return open.matches(listed) ? null : "a list of open pages is broken";
  }

  @Override
  public @Nullable String check() {
    String fault = checkTags();
    if (fault != null) return fault;
    if (isBelow(span() / ENTRY, load(CLEARED))) return "the page table's length is wrong";
    Tally open = new Tally();
    for (int entry = first; entry != end; entry += sizeOf(entry)) {
      if (!isPlausibleEntry(entry)) return "a page's entry is wrong";
      for (int inner = entry + ENTRY; inner != entry + sizeOf(entry); inner += ENTRY) {
        if (useOf(inner) != 0) return "a page's entry is wrong";
      }
      fault = hasSlots(useOf(entry)) ? checkPage(entry, open) : null;
      if (fault != null) return fault;
    }
    return checkOpenPages(open);
  }
}
