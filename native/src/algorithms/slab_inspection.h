// Walks and checks a slab heap. Twin: SlabInspection.java.

#ifndef HEAPSMITH_SLAB_INSPECTION_H
#define HEAPSMITH_SLAB_INSPECTION_H

#include "slab_heap.h"

static inline bool is_heap_slab(const Page *page) {
  return page->kind != NOTHING && page->kind < HEAP_CLASSES;
}

static inline uint8_t peek_state(const Heap *heap, uint64_t address) {
  return address < heap->first ? heap->base[address] : (uint8_t)FREE;
}

static inline bool is_plausible_run(const Heap *heap, PageNumber first) {
  const Page *page = peek_page(heap, first);
  if (page->length - 1 >= page_count(heap) - first) return false;
  if (!is_heap_slab(page)) return page->kind == LARGE || page->kind == IDLE + BLOCKS;
  uint32_t size = slot_size(page->kind);
  return page->length <= MOST_PAGES && page->length * PAGE <= size * MOST_SLOTS &&
         page->length * PAGE >= size;
}

static bool walk(const Heap *heap, Visitor visitor) {
  for (PageNumber first = (PageNumber)(heap->first / PAGE); first < page_count(heap);) {
    if (!is_plausible_run(heap, first)) return false;
    const Page *page = peek_page(heap, first);
    if (is_heap_slab(page)) {
      uint32_t size = slot_size(page->kind);
      for (uint32_t index = 0; index < slots_in(page->length, size); index++) {
        report(visitor, first * PAGE + index * size, size,
               peek_state(heap, page->states + index) == LIVE);
      }
    } else {
      report(visitor, first * PAGE, page->length * PAGE, page->kind == LARGE);
    }
    first += page->length;
  }
  return true;
}

// What a pass over the table found, to be matched against the lists and counts.
typedef struct {
  Tally free_runs, open_slabs, with_lines, lines, lines_of_slabs;
  uint64_t used, idle;
  uint32_t pages[HEAP_CLASSES];
} Census;

static inline void tally_lines(Tally *tally, PageNumber number, uint64_t lines) {
  for (; lines != 0; lines &= lines - 1) {
    tally_add(tally, number * PAGE + (uint32_t)__builtin_ctzll(lines) * LINE);
  }
}

static Fault check_slab(const Heap *heap, PageNumber first, Census *census) {
  const Page *slab = peek_page(heap, first);
  uint32_t size = slot_size(slab->kind);
  uint32_t order = order_of_states(slab->length, size);
  for (uint32_t lead = 0; lead < slab->length; lead++) {
    const Page *page = peek_page(heap, first + lead);
    if (page->kind != slab->kind || page->lead != lead || page->states != slab->states ||
        page->magic != UINT32_MAX / size + 1) {
      return "a slab's pages disagree";
    }
  }
  if (slab->states / PAGE != slab->record || peek_page(heap, slab->record)->kind != LINES ||
      slab->states % ((uint32_t)LINE << order) != 0) {
    return "a slab's states are not in a record page";
  }
  uint32_t live = 0;
  uint32_t slots = slots_in(slab->length, size);
  for (uint32_t index = 0; index < (uint32_t)LINE << order; index++) {
    uint8_t state = peek_state(heap, slab->states + index);
    if (state != FREE && (state != LIVE || index >= slots)) return "a slot's state is wrong";
    live += state == LIVE;
  }
  if (live == 0 || live + slab->free != slots) return "a slab's count of slots is wrong";
  if (slab->free != 0) tally_add(&census->open_slabs, first);
  tally_lines(&census->lines_of_slabs, slab->record,
              row_bits(order, (uint32_t)(slab->states % PAGE / LINE)));
  census->pages[slab->kind] += slab->length;
  return NULL;
}

// A free run or a large block: nothing inside it may look like a block.
static Fault check_plain_run(const Heap *heap, PageNumber first, Census *census) {
  const Page *page = peek_page(heap, first);
  PageNumber end = first + page->length;
  for (PageNumber inner = first; inner < end; inner++) {
    const Page *entry = peek_page(heap, inner);
    bool is_marked = inner == first || (inner == end - 1 && is_free_run(page));
    if (entry->magic != 0 || entry->kind != (is_marked ? page->kind : NOTHING) ||
        (is_marked && entry->length != page->length)) {
      return "a page's entry is wrong";
    }
  }
  if (!is_free_run(page)) return NULL;
  tally_add(&census->free_runs, first);
  return peek_page(heap, end)->kind == page->kind ? "two free runs touch" : NULL;
}

static Fault check_table(const Heap *heap, Census *census) {
  PageNumber blocks = (PageNumber)(heap->first / PAGE);
  for (PageNumber first = first_record_page(page_count(heap)); first < page_count(heap);) {
    const Page *page = peek_page(heap, first);
    bool is_lines = page->kind == LINES && page->length == 1 && page->magic == 0;
    bool is_spare = page->kind == IDLE + RECORDS && page->length - 1 < blocks - first;
    if (first < blocks ? !is_lines && !is_spare : !is_plausible_run(heap, first)) {
      return "a page's entry is wrong";
    }
    if (is_lines) tally_lines(&census->lines, first, ~page->states);
    if (is_lines && page->states != 0) tally_add(&census->with_lines, first);
    Fault fault =
        is_heap_slab(page) ? check_slab(heap, first, census) : check_plain_run(heap, first, census);
    if (fault) return fault;
    *(is_free_run(page) ? &census->idle : &census->used) += page->length;
    first += page->length;
  }
  return NULL;
}

// Whether a list is linked both ways, and all of its pages are of one kind and have one rank.
static bool tally_list(const Heap *heap, PageNumber at, uint32_t kind, uint32_t rank,
                       Tally *tally) {
  for (PageNumber previous = NO_PAGE; at != NO_PAGE; at = peek_page(heap, at)->next) {
    const Page *page = peek_page(heap, at);
    if (page->kind != kind || page->previous != previous) return false;
    if (is_free_run(page) && list_for(page->length) != rank) return false;
    if (kind == LINES && longest_row(page->states) != rank) return false;
    tally_add(tally, at);
    previous = at;
  }
  return true;
}

static Fault check_lists(const Heap *heap, const Census *census) {
  const Header *header = header_of(heap);
  Tally free_runs = {0};
  Tally open_slabs = {0};
  Tally with_lines = {0};
  bool is_sound = true;
  for (uint32_t kind = IDLE; kind <= CLEAN + RECORDS; kind++) {
    const RunLists *lists = &header->runs.free[kind - IDLE];
    for (uint32_t list = 0; list < RUN_LISTS; list++) {
      is_sound &= (lists->filled >> list & 1) == (lists->first[list] != NO_PAGE) &&
                  tally_list(heap, lists->first[list], kind, list, &free_runs);
    }
  }
  if (!is_sound || !tally_equals(free_runs, census->free_runs)) return "a list of runs is broken";
  for (uint32_t size_class = 1; size_class < HEAP_CLASSES; size_class++) {
    is_sound &= header->slabs[size_class].pages == census->pages[size_class] &&
                tally_list(heap, header->slabs[size_class].open, size_class, 0, &open_slabs);
  }
  if (!is_sound || !tally_equals(open_slabs, census->open_slabs))
    return "a list of slabs is broken";
  for (uint32_t order = 0; order < LINE_ORDERS; order++) {
    is_sound &= tally_list(heap, header->runs.with_lines[order], LINES, order, &with_lines);
  }
  return is_sound && tally_equals(with_lines, census->with_lines) &&
                 tally_equals(census->lines, census->lines_of_slabs)
             ? NULL
             : "a record page's lines are wrong";
}

static Fault check(const Heap *heap) {
  Census census = {0};
  const Runs *runs = &header_of(heap)->runs;
  PageNumber records = first_record_page(page_count(heap));
  // Merging reads the entries on both sides of the pages.
  bool has_edges =
      peek_page(heap, records - 1)->kind == NOTHING &&
      (!is_cleared(heap, page_count(heap)) || table_of(heap)[page_count(heap)].kind == NOTHING);
  Fault fault = has_edges ? check_table(heap, &census) : "a page's entry is wrong";
  if (fault) return fault;
  if (runs->used != census.used || runs->idle != census.idle) return "a count of pages is wrong";
  return check_lists(heap, &census);
}

#endif
