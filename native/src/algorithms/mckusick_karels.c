// McKusick-Karels: 4 KiB pages described by a side table. Twin: McKusickKarels.java.
//
//   | unused | CLEARED | the index | open pages | table: an entry for each page | pages ... |
//   an entry:  | tag | next | previous | use | live bits, one for each slot |
//
// A page is cut into slots of one power of two, 16 to 2048, or belongs to a run that is one large
// block. The table is itself a boundary-tag heap in which 48 bytes stand for a page, so the shared
// layer finds, splits and merges runs, and no block has a header.
//
// `use` is 0 except in the first entry of a live run and in the entry of a page of slots.

#include "rules.h"
#include "segregated_index.h"

enum {
  CLASSES = 8,
  CLEARED = WORD,  // how many entries have a valid `use`
  PAGE_BITS = 12,
  PAGE = 1 << PAGE_BITS,
  SMALLEST_SLOT_BITS = 4,
  LARGEST_SLOT = PAGE / 2,
  ENTRY = 48,
  USE = 2 * WORD,  // log2 of the slot size (PAGE_BITS for a run) + ONE_LIVE * the live slots
  ONE_LIVE = 256,
  LIVE_BITS = USE + WORD,
  LIVE_WORDS = 8,
};

static Offset first_page(const Heap *heap) { return (Offset)(heap->map - heap->base); }

static Offset page_of(const Heap *heap, Offset entry) {
  return first_page(heap) + (entry - (Offset)heap->first) / ENTRY * PAGE;
}

static Offset entry_of(const Heap *heap, Offset block) {
  return (Offset)heap->first + (block - first_page(heap)) / PAGE * ENTRY;
}

// The mask keeps a shift by it defined, whatever damage has done.
static uint32_t slot_bits(uint32_t use) { return use % 16; }
static uint32_t slots_per_page(uint32_t bits) { return PAGE >> bits; }
static uint32_t slot_of(Offset block, uint32_t bits) { return block % PAGE >> bits; }
// For each class, a list of the pages that have a free slot. The heads end where the table starts.
static Offset open_pages(const Heap *heap, uint32_t bits) {
  return (Offset)heap->first - TAG - (PAGE_BITS - bits) * WORD;
}
static Offset live_word(Offset entry, uint32_t slot) {
  return entry + LIVE_BITS + slot / 32 * WORD;
}
static uint32_t entries_for(uint32_t request) { return round_up(request, PAGE) / PAGE * ENTRY; }
static uint32_t run_size(const Heap *heap, Offset entry) {
  return size_of(heap, entry) / ENTRY * PAGE;
}

static bool is_slot_live(const Heap *heap, Offset entry, uint32_t slot) {
  return load(heap, live_word(entry, slot)) >> slot % 32 & 1;
}

static void flip_slot(Heap *heap, Offset entry, uint32_t slot) {
  store(heap, live_word(entry, slot), load(heap, live_word(entry, slot)) ^ 1U << slot % 32);
}

static uint32_t use_of(const Heap *heap, Offset entry) {
  return (entry - heap->first) / ENTRY < peek(heap, CLEARED) ? load(heap, entry + USE) : 0;
}

static void lay_out(Heap *heap) {
  uint32_t whole_pages = (uint32_t)heap->size / PAGE;
  Offset table = round_up(index_end(heap) + CLASSES * WORD + TAG, GRANULE);
  uint32_t pages = (whole_pages * PAGE - table) / (PAGE + ENTRY);
  heap->first = table;
  heap->end = table + pages * ENTRY;
  heap->map = heap->base + (size_t)(whole_pages - pages) * PAGE;
}

static void format(Heap *heap) {
  clear(heap, open_pages(heap, SMALLEST_SLOT_BITS), CLASSES * WORD);
  format_tags(heap);
}

static Offset take_run(Heap *heap, uint32_t size, uint32_t bits) {
  Offset entry = index_find(heap, size);
  if (!is_plausible(heap, entry)) return NONE;
  carve(heap, entry, 0, size);
  uint32_t reach = (entry - (Offset)heap->first) / ENTRY + 1;
  for (uint32_t cleared = peek(heap, CLEARED); cleared < reach; cleared++) {
    store(heap, (Offset)heap->first + cleared * ENTRY + USE, 0);
    poke(heap, CLEARED, cleared + 1);
  }
  store(heap, entry + USE, bits);
  return entry;
}

static void release_run(Heap *heap, Offset entry) {
  store(heap, entry + USE, 0);
  merge_and_free(heap, entry);
}

static bool open_page(Heap *heap, uint32_t bits) {
  Offset entry = take_run(heap, ENTRY, bits);
  if (entry == NONE) return false;
  clear(heap, entry + LIVE_BITS, LIVE_WORDS * WORD);
  list_push(heap, open_pages(heap, bits), entry);
  return true;
}

// The class has an open page.
static Offset take_slot(Heap *heap, uint32_t bits) {
  Offset entry = peek(heap, open_pages(heap, bits));
  uint32_t slot = 0;
  while (slot < 32 * (LIVE_WORDS - 1) && load(heap, live_word(entry, slot)) == UINT32_MAX)
    slot += 32;
  slot += lowest_bit(~load(heap, live_word(entry, slot)) | 1U << 31);
  flip_slot(heap, entry, slot);
  uint32_t use = load(heap, entry + USE) + ONE_LIVE;
  store(heap, entry + USE, use);
  if (use / ONE_LIVE == slots_per_page(bits)) list_remove(heap, open_pages(heap, bits), entry);
  count_taken(heap, 1U << bits);
  return page_of(heap, entry) + (slot << bits);
}

static void release_slot(Heap *heap, Offset entry, Offset block) {
  uint32_t use = load(heap, entry + USE);
  uint32_t bits = slot_bits(use);
  flip_slot(heap, entry, slot_of(block, bits));
  store(heap, entry + USE, use - ONE_LIVE);
  if (use / ONE_LIVE == slots_per_page(bits)) list_push(heap, open_pages(heap, bits), entry);
  if (use / ONE_LIVE == 1) {
    list_remove(heap, open_pages(heap, bits), entry);
    release_run(heap, entry);
  }
}

// A slot is aligned to its size and a run to a page, so alignment only raises the class.
static Offset take(Heap *heap, uint32_t request, uint32_t alignment) {
  uint32_t size = max(max(request, alignment), GRANULE);
  if (size > LARGEST_SLOT) {
    Offset entry = take_run(heap, entries_for(size), PAGE_BITS);
    if (entry == NONE) return NONE;
    count_taken(heap, round_up(size, PAGE));
    return page_of(heap, entry);
  }
  uint32_t bits = highest_bit(size - 1) + 1;
  if (peek(heap, open_pages(heap, bits)) == NONE && !open_page(heap, bits)) {
    while (bits < PAGE_BITS && peek(heap, open_pages(heap, bits)) == NONE) bits++;
  }
  return bits < PAGE_BITS ? take_slot(heap, bits) : NONE;
}

ALWAYS_INLINE uint32_t usable_size(const Heap *heap, Offset block) {
  if (block < first_page(heap) || (block - first_page(heap)) / PAGE >= peek(heap, CLEARED))
    return 0;
  Offset entry = entry_of(heap, block);
  uint32_t bits = slot_bits(load(heap, entry + USE));
  if (bits < SMALLEST_SLOT_BITS || block % (1U << bits) != 0) return 0;
  if (bits == PAGE_BITS) return run_size(heap, entry);
  return is_slot_live(heap, entry, slot_of(block, bits)) ? 1U << bits : 0;
}

static bool release(Heap *heap, Offset block) {
  uint32_t size = usable_size(heap, block);
  if (size == 0) return false;
  count_released(heap, size);
  if (size > LARGEST_SLOT) {
    release_run(heap, entry_of(heap, block));
  } else {
    release_slot(heap, entry_of(heap, block), block);
  }
  return true;
}

static bool resize(Heap *heap, Offset block, uint32_t request) {
  uint32_t size = usable_size(heap, block);
  if (size <= LARGEST_SLOT) return request <= size;
  if (!resize_in_place(heap, entry_of(heap, block), entries_for(request))) return false;
  count_released(heap, size);
  count_taken(heap, round_up(request, PAGE));
  return true;
}

static bool is_plausible_entry(const Heap *heap, Offset entry) {
  if (!is_plausible(heap, entry) || size_of(heap, entry) % ENTRY != 0) return false;
  uint32_t use = use_of(heap, entry);
  if (is_free(heap, entry)) return use == 0;
  uint32_t bits = use % ONE_LIVE;
  return use == PAGE_BITS ||
         (bits >= SMALLEST_SLOT_BITS && bits < PAGE_BITS && size_of(heap, entry) == ENTRY);
}

static bool has_slots(uint32_t use) { return use != 0 && use != PAGE_BITS; }

static bool walk(const Heap *heap, Visitor visitor) {
  for (Offset entry = (Offset)heap->first; entry != heap->end; entry += size_of(heap, entry)) {
    if (!is_plausible_entry(heap, entry)) return false;
    uint32_t use = use_of(heap, entry);
    Offset page = page_of(heap, entry);
    if (!has_slots(use)) {
      report(visitor, page, run_size(heap, entry), use != 0);
      continue;
    }
    uint32_t bits = slot_bits(use);
    for (uint32_t slot = 0; slot < slots_per_page(bits); slot++) {
      report(visitor, page + (slot << bits), 1U << bits, is_slot_live(heap, entry, slot));
    }
  }
  return true;
}

static Fault check_page(const Heap *heap, Offset entry, Tally *open) {
  uint32_t use = use_of(heap, entry);
  uint32_t slots = slots_per_page(slot_bits(use));
  uint32_t live = 0;
  for (uint32_t slot = 0; slot < 32 * LIVE_WORDS; slot++) {
    if (!is_slot_live(heap, entry, slot)) continue;
    if (slot >= slots) return "the live map marks something that is not a block";
    live++;
  }
  if (live == 0 || live != use / ONE_LIVE) return "a page's count of slots is wrong";
  if (live < slots) tally_add(open, entry);
  return NULL;
}

static Fault check_open_pages(const Heap *heap, Tally open) {
  Tally listed = {0};
  for (uint32_t bits = SMALLEST_SLOT_BITS; bits < PAGE_BITS; bits++) {
    Offset previous = NONE;
    for (Offset entry = peek(heap, open_pages(heap, bits)); entry != NONE;
         entry = load(heap, entry + NEXT)) {
      if (!is_plausible(heap, entry) || !list_follows(heap, entry, previous) ||
          slot_bits(use_of(heap, entry)) != bits) {
        return "a list of open pages is broken";
      }
      tally_add(&listed, entry);
      previous = entry;
    }
  }
  return tally_equals(open, listed) ? NULL : "a list of open pages is broken";
}

static Fault check(const Heap *heap) {
  Fault fault = check_tags(heap);
  if (fault) return fault;
  if (peek(heap, CLEARED) > heap->span / ENTRY) return "the page table's length is wrong";
  Tally open = {0};
  for (Offset entry = (Offset)heap->first; entry != heap->end; entry += size_of(heap, entry)) {
    if (!is_plausible_entry(heap, entry)) return "a page's entry is wrong";
    for (Offset inner = entry + ENTRY; inner != entry + size_of(heap, entry); inner += ENTRY) {
      if (use_of(heap, inner) != 0) return "a page's entry is wrong";
    }
    fault = has_slots(use_of(heap, entry)) ? check_page(heap, entry, &open) : NULL;
    if (fault) return fault;
  }
  return check_open_pages(heap, open);
}

DEFINE_SHARED_CALLS(heapsmith_mckusick_karels_calls)

const Algorithm heapsmith_mckusick_karels_calls = {
    SHARED_HOT_CALLS,
    .name = "mckusick-karels",
    .smallest_region = 2 * PAGE,
    .region_alignment = GRANULE,
    .lay_out = lay_out,
    .format = format,
    .take = take,
    .resize = resize,
    .release = release,
    .usable_size = usable_size,
    .walk = walk,
    .check = check,
};
