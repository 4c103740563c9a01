// Runs of pages: cut, merged and grown in place. Twin: Runs.java.
//
// No two free runs of one kind touch. An idle run may touch a clean one; free runs that touch are a
// stretch, and a request may be cut from a whole stretch.

#ifndef HEAPSMITH_SLAB_RUNS_H
#define HEAPSMITH_SLAB_RUNS_H

#include "space.h"

enum {
  EXACT_LISTS = 16,  // a list for each length up to this, and then four for each doubling
  GLANCE = 8,        // how many runs are compared before the best of them is taken
  WORTH_A_CALL = 8,  // pages
};

static inline uint32_t list_for(uint32_t length) {
  if (length <= EXACT_LISTS) return (length - 1) % EXACT_LISTS;
  uint32_t power = 31U ^ (uint32_t)__builtin_clz(length);
  uint32_t list = EXACT_LISTS + (power - 4) * 4 + (length >> (power - 2)) % 4;
  return list < RUN_LISTS ? list : RUN_LISTS - 1;
}

static inline bool is_free_run(const Page *page) { return page->kind >= IDLE; }
static inline bool is_idle(uint32_t kind) { return kind < CLEAN; }
static inline RunLists *lists_of(Core *core, uint32_t kind) {
  return &runs_of(core)->free[kind % 4];
}

static inline void list_run(Core *core, PageNumber first, uint32_t length, uint32_t kind) {
  RunLists *lists = lists_of(core, kind);
  *page_at(core, first + length - 1) = (Page){.kind = (uint8_t)kind, .length = length};
  *page_at(core, first) = (Page){.kind = (uint8_t)kind, .length = length};
  push_page(core, &lists->first[list_for(length)], first);
  lists->filled |= (uint64_t)1 << list_for(length);
}

// Returns its length.
static inline uint32_t unlist_run(Core *core, PageNumber first) {
  uint32_t length = page_at(core, first)->length;
  RunLists *lists = lists_of(core, page_at(core, first)->kind);
  uint32_t list = list_for(length);
  remove_page(core, &lists->first[list], first);
  if (lists->first[list] == NO_PAGE) lists->filled &= ~((uint64_t)1 << list);
  *page_at(core, first) = (Page){0};
  *page_at(core, first + length - 1) = (Page){0};
  return length;
}

// Returns the first page of the merged run.
static inline PageNumber merge_run(Core *core, PageNumber first, uint32_t length, uint32_t kind) {
  if (page_at(core, first + length)->kind == kind) length += unlist_run(core, first + length);
  if (page_at(core, first - 1)->kind == kind) {
    first -= page_at(core, first - 1)->length;
    length += unlist_run(core, first);
  }
  list_run(core, first, length, kind);
  return first;
}

// Frees used pages whose entries are zero, as IDLE or CLEAN + their pool.
static inline PageNumber give_run(Core *core, PageNumber first, uint32_t length, uint32_t kind) {
  runs_of(core)->used -= length;
  if (is_idle(kind)) runs_of(core)->idle += length;
  return merge_run(core, first, length, kind);
}

static inline void count_idle_taken(Runs *runs, uint32_t length) {
  runs->used += length;
  runs->idle -= length;
  if (runs->idle < runs->fewest_idle) runs->fewest_idle = runs->idle;
}

// The shortest run that is long enough, of the first `most` in a list that are.
static inline PageNumber best_in_list(Core *core, PageNumber at, uint32_t length, uint32_t most) {
  PageNumber best = NO_PAGE;
  uint32_t best_length = UINT32_MAX;
  for (uint32_t step = 0; at != NO_PAGE && step < most && best_length != length; step++) {
    const Page *page = page_at(core, at);
    if (page->length >= length && page->length < best_length) {
      best = at;
      best_length = page->length;
    }
    at = page->next;
  }
  return best;
}

static inline PageNumber best_fit(Core *core, uint32_t kind, uint32_t length) {
  const RunLists *lists = lists_of(core, kind);
  uint32_t own = list_for(length);
  PageNumber found = best_in_list(core, lists->first[own], length, GLANCE);
  if (found != NO_PAGE) return found;
  uint64_t longer = lists->filled >> own >> 1;
  if (longer == 0) return best_in_list(core, lists->first[own], length, MOST_STEPS);
  return lists->first[own + 1 + (uint32_t)__builtin_ctzll(longer)];
}

// One of the longest runs of a kind.
static inline PageNumber longest_run(Core *core, uint32_t kind) {
  const RunLists *lists = lists_of(core, kind);
  return lists->filled == 0 ? NO_PAGE : lists->first[63 ^ __builtin_clzll(lists->filled)];
}

#define TOO_SHORT UINT32_MAX

// How many of the `length` pages from `first` are clean; TOO_SHORT unless all are free.
static inline uint32_t clean_in_stretch(Core *core, PageNumber first, uint32_t length) {
  uint32_t clean = 0;
  for (uint32_t done = 0; done < length;) {
    const Page *page = page_at(core, first + done);
    if (!is_free_run(page) || page->length == 0) return TOO_SHORT;
    uint32_t piece = page->length < length - done ? page->length : length - done;
    if (!is_idle(page->kind)) clean += piece;
    done += piece;
  }
  return clean;
}

// Where no idle run is long enough, one of the longest may still save most of the page faults.
static inline PageNumber best_stretch(Core *core, Pool pool, uint32_t length) {
  const RunLists *lists = lists_of(core, IDLE + pool);
  PageNumber best = NO_PAGE;
  uint32_t fewest_clean = length;
  uint32_t steps = 0;
  for (uint64_t left = lists->filled; left != 0 && steps < GLANCE; steps++) {
    uint32_t list = 63U ^ (uint32_t)__builtin_clzll(left);
    left ^= (uint64_t)1 << list;
    for (PageNumber at = lists->first[list]; at != NO_PAGE && steps < GLANCE; steps++) {
      uint32_t clean = clean_in_stretch(core, at, length);
      if (clean < fewest_clean) {
        best = at;
        fewest_clean = clean;
      }
      at = page_at(core, at)->next;
    }
  }
  return best;
}

static inline PageNumber refuse_run(Core *core, Lack lack, uint32_t pages) {
  runs_of(core)->lack = lack;
  runs_of(core)->lacking = pages;
  return NO_PAGE;
}

// Takes the `length` pages from `first`, if they are free and the limit allows it.
static inline PageNumber cut_run(Core *core, PageNumber first, uint32_t length) {
  Runs *runs = runs_of(core);
  uint32_t clean = clean_in_stretch(core, first, length);
  if (clean == TOO_SHORT) return refuse_run(core, LACKS_BLOCK_PAGES, length);
  if (clean != 0 && runs->used + runs->idle + clean > runs->limit) {
    return refuse_run(core, OVER_LIMIT, length);
  }
  runs->unclean = 0;
  for (uint32_t done = 0; done < length;) {
    uint32_t kind = page_at(core, first + done)->kind;
    uint32_t whole = unlist_run(core, first + done);
    if (whole == 0) break;  // only after damage
    uint32_t piece = whole < length - done ? whole : length - done;
    done += piece;
    if (piece < whole) list_run(core, first + done, whole - piece, kind);
    if (is_idle(kind)) runs->unclean = done;
  }
  runs->used += clean;
  count_idle_taken(runs, length - clean);
  return first;
}

// Pages that are in memory come first: the others each cost a fault, and add to what is held.
static inline PageNumber find_run(Core *core, Pool pool, uint32_t length) {
  PageNumber first = best_fit(core, IDLE + pool, length);
  if (first == NO_PAGE) first = best_stretch(core, pool, length);
  return first != NO_PAGE ? first : best_fit(core, CLEAN + pool, length);
}

static inline PageNumber take_run(Core *core, Pool pool, uint32_t length) {
  PageNumber first = find_run(core, pool, length);
  return first != NO_PAGE ? cut_run(core, first, length) : refuse_run(core, (Lack)pool, length);
}

// ---- Large blocks ----

static inline PageNumber take_large(Core *core, uint32_t length) {
  PageNumber first = take_run(core, BLOCKS, length);
  if (first != NO_PAGE) *page_at(core, first) = (Page){.kind = LARGE, .length = length};
  return first;
}

static inline void give_large(Core *core, PageNumber first) {
  uint32_t length = page_at(core, first)->length;
  *page_at(core, first) = (Page){0};
  give_run(core, first, length, IDLE + BLOCKS);
}

// In place. 0 < length.
static inline bool resize_large(Core *core, PageNumber first, uint32_t length) {
  uint32_t old = page_at(core, first)->length;
  if (length > old && cut_run(core, first + old, length - old) == NO_PAGE) return false;
  if (length < old) give_run(core, first + length, old - length, IDLE + BLOCKS);
  page_at(core, first)->length = length;
  return true;
}

// ---- Giving pages back, in two steps, so that the system is called with no lock held ----

// Short runs go first, as the long ones can serve any request. The very shortest go last: each
// takes a system call, and new slabs soon use them.
static inline PageNumber least_useful_run(Core *core) {
  PageNumber first = best_fit(core, IDLE + BLOCKS, WORTH_A_CALL);
  if (first == NO_PAGE) first = longest_run(core, IDLE + BLOCKS);
  return first != NO_PAGE ? first : longest_run(core, IDLE + RECORDS);
}

// Sets aside at most `most` idle pages of one run, which count as used until finish_leaving().
static inline PageNumber start_leaving(Core *core, uint32_t most) {
  PageNumber first = least_useful_run(core);
  if (first == NO_PAGE) return NO_PAGE;
  uint32_t pool = page_at(core, first)->kind % 2U;
  uint32_t length = unlist_run(core, first);
  if (length > most) {
    list_run(core, first, length - most, IDLE + pool);
    first += length - most;
    length = most;
  }
  *page_at(core, first) = (Page){.kind = (uint8_t)(LEAVING + pool), .length = length};
  count_idle_taken(runs_of(core), length);
  return first;
}

// Returns the first page of the free run that they are now part of.
static inline PageNumber finish_leaving(Core *core, PageNumber first, bool have_left) {
  Page page = *page_at(core, first);
  *page_at(core, first) = (Page){0};
  return give_run(core, first, page.length, (have_left ? CLEAN : IDLE) + page.kind % 2U);
}

#endif
