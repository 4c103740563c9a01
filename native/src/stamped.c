// The slab core as Allocator runs it: with stamped states, in regions that Java maps. Each request
// is one call, which no Java error can cut in half. Twin: StampedSpace.java.
//
// The caller makes one call at a time. An allocator keeps its own Slabs, and lends the ones that a
// request concerns; those of class 0 list its large blocks.

#include "stamped.h"

#include "slab/page.h"

enum { REGION_PAGES = 1 << 14, BATCH = 128 };

// For one stretch of REGION_PAGES numbers. Each is the address for page number 0, were it there.
typedef struct {
  uint64_t entries, stamps, pages;
} Region;

typedef struct {
  Runs runs;
  uint64_t directory;  // the address of an array of Region
  uint64_t request, a, b, c;
  Slabs slabs;
  int64_t charged;  // the bytes that the request has added to those slabs and their states
  Slot batch[BATCH];
} Core;

enum { STATE_BYTES = 8, MOST_STEPS = INT32_MAX };
#define PAGE_NUMBERS UINT32_MAX

#include "slab/slabs.h"

static inline const Region *region_of(const Core *core, PageNumber number) {
  return (const Region *)core->directory + number / REGION_PAGES;
}

static inline Runs *runs_of(Core *core) { return &core->runs; }

static inline Page *page_at(Core *core, PageNumber number) {
  return (Page *)(region_of(core, number)->entries + (uint64_t)number * sizeof(Page));
}

static inline uint32_t *stamp_at(Core *core, PageNumber number) {
  return (uint32_t *)(region_of(core, number)->stamps + (uint64_t)number * sizeof(uint32_t));
}

static inline uint64_t address_of(Core *core, PageNumber number) {
  return region_of(core, number)->pages + (uint64_t)number * PAGE;
}

static inline uint8_t *record_at(Core *core, uint64_t address, uint32_t length) {
  (void)core, (void)length;
  return (uint8_t *)address;
}

// ---- Slots ----

static int64_t cost_of_slab(uint32_t size_class, uint32_t length) {
  return (int64_t)length * PAGE + (LINE << order_of_states(length, slot_size(size_class)));
}

// A refusal asks for one page more, which the states may need.
static bool add_new_slab(Core *core, uint32_t size_class, uint32_t length, int64_t allowance) {
  PageNumber slab = cost_of_slab(size_class, length) <= allowance
                        ? new_slab(core, size_class, length)
                        : refuse_run(core, OVER_ALLOWANCE, 0);
  if (slab == NO_PAGE) {
    if (core->runs.lack == OVER_LIMIT) core->runs.lacking = length + 1;
    return false;
  }
  add_slab(core, &core->slabs, slab);
  core->charged += cost_of_slab(size_class, length);
  return true;
}

// Stores them below batch[most]. It makes a slab only if there is no slot at all.
static uint32_t take_batch(Core *core, uint32_t size_class, uint32_t most, int64_t allowance) {
  uint32_t size = slot_size(size_class);
  if (core->slabs.open == NO_PAGE) {
    uint32_t length = fit_to_idle(core, size_class, slab_length(size, core->slabs.pages));
    if (!add_new_slab(core, size_class, length, allowance) && core->runs.lack >= OVER_LIMIT) {
      add_new_slab(core, size_class, shortest_slab(size), allowance);
    }
  }
  return take_slots(core, &core->slabs, size_class, core->batch + most, most);
}

static void refund_slab(Core *core, uint32_t size_class, PageNumber slab) {
  core->charged -= cost_of_slab(size_class, page_at(core, slab)->length);
  end_slab(core, slab);
}

static void return_batch(Core *core, uint32_t size_class, uint32_t count) {
  for (uint32_t at = 0; at < count; at++) {
    PageNumber emptied = return_slot(core, &core->slabs, slot_size(size_class), core->batch[at]);
    if (emptied != NO_PAGE) refund_slab(core, size_class, emptied);
  }
}

// ---- Large blocks ----

// A block that has grown is likely to grow again. It goes into the longest stretch, with its own
// length free behind it, and as much before it for the block that is there.
static PageNumber take_to_grow(Core *core, uint32_t length) {
  PageNumber run = longest_run(core, IDLE + BLOCKS);
  if (run == NO_PAGE || clean_in_stretch(core, run, 3 * length) == TOO_SHORT) {
    run = best_fit(core, CLEAN + BLOCKS, 3 * length);
  }
  if (run == NO_PAGE) return refuse_run(core, LACKS_BLOCK_PAGES, 3 * length);
  PageNumber first = run + length;
  while (run + page_at(core, run)->length <= first) run += page_at(core, run)->length;
  uint32_t kind = page_at(core, run)->kind;
  uint32_t rest = run + unlist_run(core, run) - first;
  if (first != run) list_run(core, run, first - run, kind);
  list_run(core, first, rest, kind);
  if (cut_run(core, first, length) == NO_PAGE) {
    merge_run(core, first, unlist_run(core, first), kind);
    return NO_PAGE;
  }
  *page_at(core, first) = (Page){.kind = LARGE, .length = length};
  return first;
}

// Returns its handle. Its entry's `record` says after how many pages it reads as zeros.
static uint64_t lend_large(Core *core, uint32_t length, uint64_t state, bool will_grow) {
  PageNumber first = will_grow ? take_to_grow(core, length) : take_large(core, length);
  if (first == NO_PAGE) return 0;
  uint64_t stamp = first_stamp(core, first) << STAMP_SHIFT;
  page_at(core, first)->states = stamp | state;
  page_at(core, first)->record = core->runs.unclean;
  push_page(core, &core->slabs.full, first);
  core->charged += (int64_t)length * PAGE;
  return stamp | (uint64_t)first * PAGE;
}

static void end_large(Core *core, PageNumber first, bool has_left) {
  Page large = *page_at(core, first);
  remember_stamp(core, first, next_stamp((uint32_t)(large.states >> STAMP_SHIFT)));
  remove_page(core, &core->slabs.full, first);
  *page_at(core, first) = (Page){0};
  give_run(core, first, large.length, (has_left ? CLEAN : IDLE) + BLOCKS);
  core->charged -= (int64_t)large.length * PAGE;
}

static bool change_large(Core *core, PageNumber first, uint32_t length) {
  int64_t before = page_at(core, first)->length;
  if (!resize_large(core, first, length)) return false;
  core->charged += (length - before) * PAGE;
  return true;
}

// ---- Allocators and regions ----

// Ends every block of a class, live or not.
static void end_class(Core *core, uint32_t size_class) {
  Slabs *slabs = &core->slabs;
  while (size_class == 0 && slabs->full != NO_PAGE) end_large(core, slabs->full, false);
  while (slabs->open != NO_PAGE || slabs->full != NO_PAGE) {
    PageNumber *list = slabs->open != NO_PAGE ? &slabs->open : &slabs->full;
    PageNumber slab = *list;
    remove_page(core, list, slab);
    refund_slab(core, size_class, slab);
  }
  slabs->pages = 0;
}

static void add_region(Core *core, PageNumber first, uint32_t length, uint32_t kind) {
  if (is_idle(kind)) core->runs.idle += length;
  list_run(core, first, length, kind);
}

uint64_t heapsmith_internal_slab(void *space) {
  Core *core = space;
  uint64_t a = core->a;
  uint64_t b = core->b;
  uint64_t c = core->c;
  core->charged = 0;
  switch (core->request) {
    case TAKE_BATCH:
      return take_batch(core, (uint32_t)a, (uint32_t)b, (int64_t)c);
    case RETURN_BATCH:
      return_batch(core, (uint32_t)a, (uint32_t)b);
      return 0;
    case LEND_LARGE:
      return lend_large(core, (uint32_t)a, b, c != 0);
    case END_LARGE:
      end_large(core, (PageNumber)a, b != 0);
      return 0;
    case CHANGE_LARGE:
      return change_large(core, (PageNumber)a, (uint32_t)b);
    case END_CLASS:
      end_class(core, (uint32_t)a);
      return 0;
    case START_LEAVING:
      return start_leaving(core, (uint32_t)a);
    case FINISH_LEAVING:
      return finish_leaving(core, (PageNumber)a, b != 0);
    case ADD_REGION:
      add_region(core, (PageNumber)a, (uint32_t)b, (uint32_t)c);
      return 0;
    case REMOVE_REGION:
      return unlist_run(core, (PageNumber)a);
    default:
      return 0;
  }
}
