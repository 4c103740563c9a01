// Slabs: runs of equal slots, with a state for each. Twin: Slabs.java.
//
// new_slab() and end_slab() change the runs. The other calls change only one class's Slabs, so a
// face may guard each class with a lock of its own.

#ifndef HEAPSMITH_SLAB_SLABS_H
#define HEAPSMITH_SLAB_SLABS_H

#include <string.h>

#include "lines.h"
#include "stamps.h"

enum {
  MOST_SLOTS = 256,
  // A class's next slab is this part of what it has, so its one unfilled slab wastes little.
  GROWTH = 16,
  // Longer slabs need fewer records, but are less likely ever to be empty.
  USUAL_PAGES = 4,
  USUAL_SLOTS = 16,
  MOST_PAGES = LARGEST_SLOT / PAGE,
};

typedef uint64_t __attribute__((may_alias)) StateWord;
#define EACH_BYTE (UINT64_MAX / 255)

static inline bool is_slab(const Page *page) {
  return page->kind != NOTHING && page->kind < CLASSES;
}

static inline uint32_t slots_in(uint32_t length, uint32_t size) { return length * PAGE / size; }

// The tail that is too short for a slot has a state too, which is never live.
static inline uint32_t order_of_states(uint32_t length, uint32_t size) {
  return order_for((length * PAGE + size - 1) / size * STATE_BYTES);
}

static inline uint32_t shortest_slab(uint32_t size) { return (size + PAGE - 1) / PAGE; }

static inline uint32_t usual_slab(uint32_t size) {
  uint32_t length = shortest_slab(USUAL_SLOTS * size);
  if (length < USUAL_PAGES) return USUAL_PAGES;
  return length < MOST_PAGES ? length : MOST_PAGES;
}

// In a class that has `pages` already. A slab's tail, and half of its slots while it is the newest,
// lie unused; this is the length at which the two together cost least.
static inline uint32_t slab_length(uint32_t size, uint32_t pages) {
  uint32_t best = shortest_slab(size);
  uint64_t least_waste = UINT64_MAX;
  uint32_t least = pages / GROWTH < usual_slab(size) ? pages / GROWTH : usual_slab(size);
  if (least > size * MOST_SLOTS / PAGE) least = size * MOST_SLOTS / PAGE;
  for (uint32_t length = least > best ? least : best;
       length <= MOST_PAGES && length * PAGE <= size * MOST_SLOTS; length++) {
    uint64_t tail = length * PAGE % size;
    uint64_t waste = tail * (pages + length) / length + (length * PAGE - size) / 2;
    if (waste < least_waste) {
      best = length;
      least_waste = waste;
    }
    if (tail * 64 <= length * PAGE) break;
  }
  return best;
}

// A shorter slab in an idle gap is better than a longer one on new pages.
static inline uint32_t fit_to_idle(Core *core, uint32_t size_class, uint32_t length) {
  PageNumber gap = longest_run(core, IDLE + BLOCKS);
  uint32_t most = gap != NO_PAGE ? page_at(core, gap)->length : 0;
  for (uint32_t shorter = most; shorter > 0 && shorter < length; shorter--) {
    if (shorter * PAGE % slot_size(size_class) * 8 <= shorter * PAGE) return shorter;
  }
  return length;
}

// Other threads change the states of live and cached slots at any time, hence the atomic accesses.
static inline StateWord *word_at(Core *core, uint64_t address) {
  return (StateWord *)record_at(core, address, sizeof(StateWord));
}

static inline uint64_t state_at(Core *core, uint64_t address) {
  if (IS_STAMPED) return __atomic_load_n(word_at(core, address), __ATOMIC_RELAXED);
  return __atomic_load_n(record_at(core, address, 1), __ATOMIC_RELAXED);
}

// Keeps the stamp.
static inline void set_use(Core *core, uint64_t address, uint8_t use) {
  if (IS_STAMPED) {
    uint64_t stamp = state_at(core, address) >> STAMP_SHIFT;
    __atomic_store_n(word_at(core, address), stamp << STAMP_SHIFT | use, __ATOMIC_RELAXED);
  } else {
    __atomic_store_n(record_at(core, address, 1), use, __ATOMIC_RELAXED);
  }
}

// Returns a slab on no list, with every slot free.
static inline PageNumber new_slab(Core *core, uint32_t size_class, uint32_t length) {
  uint32_t size = slot_size(size_class);
  PageNumber first = take_run(core, BLOCKS, length);
  if (first == NO_PAGE) return NO_PAGE;
  uint64_t states = 0;
  uint32_t order = order_of_states(length, size);
  bool was_clean = runs_of(core)->unclean == 0;
  PageNumber record = take_lines(core, order, &states);
  if (record == NO_PAGE) {
    give_run(core, first, length, (was_clean ? CLEAN : IDLE) + BLOCKS);
    return NO_PAGE;
  }
  uint32_t bytes = (uint32_t)LINE << order;
  memset(record_at(core, states, bytes), FREE, bytes);
  for (uint32_t index = 0; IS_STAMPED && index < slots_in(length, size); index++) {
    uint64_t stamp = first_stamp(core, first + index * size / PAGE);
    *word_at(core, states + index * STATE_BYTES) = stamp << STAMP_SHIFT;
  }
  for (uint32_t lead = 0; lead < length; lead++) {
    *page_at(core, first + lead) = (Page){.states = states,
                                          .magic = UINT32_MAX / size + 1,
                                          .kind = (uint8_t)size_class,
                                          .lead = (uint8_t)lead};
  }
  Page *slab = page_at(core, first);
  slab->length = length;
  slab->free = (uint16_t)slots_in(length, size);
  slab->record = record;
  return first;
}

// Frees a slab that is on no list.
static inline void end_slab(Core *core, PageNumber first) {
  Page slab = *page_at(core, first);
  if (!is_slab(&slab) || slab.length - 1 >= MOST_PAGES) return;  // only after damage
  uint32_t size = slot_size(slab.kind);
  for (uint32_t index = 0; IS_STAMPED && index < slots_in(slab.length, size); index++) {
    uint64_t state = state_at(core, slab.states + index * STATE_BYTES);
    uint32_t stamp = (uint32_t)(state >> STAMP_SHIFT);
    if ((state & USE_MASK) == LIVE) stamp = next_stamp(stamp);
    remember_stamp(core, first + index * size / PAGE, stamp);
  }
  for (uint32_t lead = 0; lead < slab.length; lead++) *page_at(core, first + lead) = (Page){0};
  give_lines(core, slab.record, slab.states, order_of_states(slab.length, size) % LINE_ORDERS);
  give_run(core, first, slab.length, IDLE + BLOCKS);
}

static inline void add_slab(Core *core, Slabs *slabs, PageNumber first) {
  push_page(core, &slabs->open, first);
  slabs->pages += page_at(core, first)->length;
}

// A bit for each free slot among the states in one word: the lowest bit of its state.
static inline uint64_t free_in_word(uint64_t word) {
  return ~(word | word >> 1) & (IS_STAMPED ? 1 : EACH_BYTE);
}

// Marks `count` free slots of a slab as cached, lowest first, and stores them downwards from `top`.
static inline void take_from_slab(Core *core, PageNumber first, uint32_t size, Slot *top,
                                  uint32_t count) {
  uint64_t start = IS_STAMPED ? (uint64_t)first * PAGE : address_of(core, first);
  uint64_t states = page_at(core, first)->states;
  for (uint32_t at = 0; count > 0 && at < MOST_SLOTS * STATE_BYTES; at += sizeof(StateWord)) {
    uint64_t word = __atomic_load_n(word_at(core, states + at), __ATOMIC_RELAXED);
    if (!IS_STAMPED && word == FREE && count >= sizeof word) {
      __atomic_store_n(word_at(core, states + at), EACH_BYTE * CACHED, __ATOMIC_RELAXED);
#pragma GCC unroll 8
      for (uint32_t index = 0; index < sizeof word; index++) {
        *--top = (Slot){start + (at + index) * size, states + at + index};
      }
      count -= (uint32_t)sizeof word;
      continue;
    }
    for (uint64_t free = free_in_word(word); free != 0 && count > 0; free &= free - 1, count--) {
      uint32_t offset = at + (uint32_t)__builtin_ctzll(free) / 8;
      uint64_t stamp = IS_STAMPED ? word >> STAMP_SHIFT << STAMP_SHIFT : 0;
      set_use(core, states + offset, CACHED);
      *--top = (Slot){stamp | (start + offset / STATE_BYTES * size), states + offset};
    }
  }
}

// Takes at most `most` slots, and returns how many. They are stored downwards from `top`, so that a
// stack hands them out in address order.
static inline uint32_t take_slots(Core *core, Slabs *slabs, uint32_t size_class, Slot *top,
                                  uint32_t most) {
  uint32_t taken = 0;
  while (taken < most && slabs->open != NO_PAGE) {
    PageNumber first = slabs->open;
    Page *slab = page_at(core, first);
    uint32_t count = slab->free < most - taken ? slab->free : most - taken;
    if (count == 0) break;  // only after damage
    slab->free -= (uint16_t)count;
    if (slab->free == 0) {
      remove_page(core, &slabs->open, first);
      if (IS_STAMPED) push_page(core, &slabs->full, first);
    }
    take_from_slab(core, first, slot_size(size_class), top - taken, count);
    taken += count;
  }
  return taken;
}

static inline PageNumber slab_of(Core *core, uint64_t block) {
  PageNumber number = (PageNumber)(block / PAGE & PAGE_NUMBERS);
  return number - page_at(core, number)->lead;
}

// Counts `count` more slots of `size` bytes as free. If that empties the slab, it leaves its list
// and is returned, for end_slab().
static inline PageNumber count_freed(Core *core, Slabs *slabs, PageNumber first, uint32_t size,
                                     uint32_t count) {
  Page *slab = page_at(core, first);
  uint32_t were_free = slab->free;
  slab->free = (uint16_t)(were_free + count);
  if (were_free == 0) {
    if (IS_STAMPED) remove_page(core, &slabs->full, first);
    push_page(core, &slabs->open, first);
  }
  if ((slab->free + 1U) * size <= slab->length * PAGE) return NO_PAGE;
  remove_page(core, &slabs->open, first);
  slabs->pages -= slab->length;
  return first;
}

static inline PageNumber return_slot(Core *core, Slabs *slabs, uint32_t size, Slot slot) {
  PageNumber first = slab_of(core, slot.block);
  set_use(core, slot.state, FREE);
  return count_freed(core, slabs, first, size, 1);
}

#endif
