#include "supply.h"

#include "huge.h"

enum {
  HUGE_PAGES = HUGE_PAGE / PAGE,
  // A smaller heap stays on small pages: one huge page would be too large a part of it.
  HUGE_FROM = 8 * HUGE_PAGES,
  // One call gives back at most this, so that one locked page holds back no more.
  MOST_LEAVING = 8 * HUGE_PAGES,
  // Each page has an entry, which counts against the limit too.
  BYTES_PER_PAGE = PAGE + sizeof(Page),
};

// In this order. The first two are held across system calls, and no ordinary call needs them.
static Lock paying, mapping;
static _Alignas(LINE) Lock runs_lock;

static Core core = {.limit = UINT64_MAX / BYTES_PER_PAGE};
static Decay decay = {.delay = DEFAULT_DELAY};
static size_t large_pages, large_blocks;
static uint64_t held_before;  // when the lock was taken

// Copies for those who take no lock.
static _Alignas(LINE) _Atomic uint64_t owed, used, idle;
static _Atomic size_t limit = SIZE_MAX;

static uint32_t pages_for(size_t size) { return (uint32_t)(align_up(size, PAGE) / PAGE); }
static uint8_t *bytes_at(PageNumber number) { return (uint8_t *)address_of(&core, number); }

static void owe(uint64_t pages) {
  if (pages != 0) owed += pages;
}

static void enter(void) {
  lock(&runs_lock);
  held_before = core.used + core.idle;
}

static void leave(void) {
  if (core.used + core.idle > held_before) owe(decay_after_growth(&decay, &core));
  atomic_store_explicit(&used, core.used, memory_order_relaxed);
  atomic_store_explicit(&idle, core.idle, memory_order_relaxed);
  unlock(&runs_lock);
}

// Called, under the lock, after a refusal. Returns whether the request is worth making again.
static bool grow(void) {
  if (core.lack == OVER_LIMIT) return false;
  Pool pool = (Pool)core.lack;
  uint32_t pages = core.lacking;
  leave();
  lock(&mapping);
  enter();
  bool has_room = find_run(&core, pool, pages) != NO_PAGE;  // another thread has seen to it
  leave();
  PageNumber first = has_room ? NO_PAGE : regions_add(pool, pages);
  enter();
  if (first != NO_PAGE) list_run(&core, first, regions_capacity(first), CLEAN + pool);
  unlock(&mapping);
  return has_room || first != NO_PAGE;
}

// ---- Taking ----

// If a slab has just reached into a huge page that is all clean, takes the rest of it as idle, and
// returns its first page.
static PageNumber take_huge_page(PageNumber slab) {
  PageNumber end = slab + page_at(&core, slab)->length;
  PageNumber start = (end - 1) / HUGE_PAGES * HUGE_PAGES;
  uint32_t rest = start + HUGE_PAGES - end;
  if (start < slab || core.used < HUGE_FROM || core.used + core.idle == held_before ||
      core.used + core.idle + 4 * HUGE_PAGES > core.limit ||
      clean_in_stretch(&core, end, rest) != rest) {
    return NO_PAGE;
  }
  give_run(&core, cut_run(&core, end, rest), rest, IDLE + BLOCKS);
  return start;
}

PageNumber supply_new_slab(uint32_t size_class, uint32_t pages) {
  uint32_t length = slab_length(slot_size(size_class), pages);
  enter();
  PageNumber slab = NO_PAGE;
  while ((slab = new_slab(&core, size_class, fit_to_idle(&core, size_class, length))) == NO_PAGE &&
         grow()) {
  }
  PageNumber huge = slab != NO_PAGE ? take_huge_page(slab) : NO_PAGE;
  leave();
  if (huge != NO_PAGE) huge_prefer(address_of(&core, huge), address_of(&core, huge) + HUGE_PAGE);
  return slab;
}

// Gives back the ends of a run that was cut with room to align it.
static PageNumber align_large(PageNumber first, uint32_t length, uint32_t alignment) {
  uint32_t lead = -first & (alignment - 1);
  uint32_t tail = page_at(&core, first)->length - lead - length;
  uint32_t kind = (core.unclean == 0 ? CLEAN : IDLE) + BLOCKS;
  *page_at(&core, first) = (Page){0};
  *page_at(&core, first + lead) = (Page){.kind = LARGE, .length = length};
  if (lead != 0) give_run(&core, first, lead, kind);
  if (tail != 0) give_run(&core, first + lead + length, tail, kind);
  return first + lead;
}

void *supply_take_large(size_t size, size_t alignment, bool zeroed) {
  uint32_t length = pages_for(larger(size, 1));
  uint32_t slack = pages_for(alignment) - 1;
  enter();
  PageNumber first = NO_PAGE;
  while ((first = take_large(&core, length + slack)) == NO_PAGE && grow()) {
  }
  if (first != NO_PAGE) {
    if (slack != 0) first = align_large(first, length, slack + 1);
    large_pages += length;
    large_blocks++;
    decay.idle_large -= smaller(decay.idle_large, core.unclean);
  }
  size_t unclean = smaller((size_t)core.unclean * PAGE, size);
  leave();
  if (first == NO_PAGE) return NULL;
  uint8_t *block = bytes_at(first);
  if (zeroed) return memset(block, 0, unclean);
  uintptr_t start = align_up((uintptr_t)block + unclean, HUGE_PAGE);
  uintptr_t end = ((uintptr_t)block + size) & -HUGE_PAGE;
  if (start < end && huge_is_earned(size, supply_used() - size)) huge_prefer(start, end);
  return block;
}

bool supply_resize_large(void *block, size_t size) {
  Page *page = page_of((uintptr_t)block);
  uint32_t length = pages_for(size);
  enter();
  uint32_t old = page->length;
  bool done = page->kind == LARGE && resize_large(&core, number_of((uintptr_t)block), length);
  if (done) large_pages += (size_t)length - old;
  if (done && length < old) owe(decay_after_large_free(&decay, &core, old - length));
  leave();
  return done;
}

void *supply_take_record(size_t size) {
  uint64_t address = 0;
  enter();
  while (take_lines(&core, order_for((uint32_t)size), &address) == NO_PAGE && grow()) {
  }
  leave();
  return (void *)address;
}

bool supply_charge(size_t size) {
  enter();
  bool fits = core.used + core.idle + size / PAGE <= core.limit;
  if (fits) core.used += size / PAGE;
  leave();
  return fits;
}

// ---- Returning ----

void supply_end_slabs(PageNumber first) {
  if (first == NO_PAGE) return;
  enter();
  for (PageNumber next = NO_PAGE; first != NO_PAGE; first = next) {
    next = page_at(&core, first)->next;
    end_slab(&core, first);
  }
  leave();
}

bool supply_give_large(void *block) {
  const Page *page = page_of((uintptr_t)block);
  enter();
  bool is_live = page->kind == LARGE && (uintptr_t)block % PAGE == 0;
  if (is_live) {
    uint32_t length = page->length;
    give_large(&core, number_of((uintptr_t)block));
    large_pages -= length;
    large_blocks--;
    owe(decay_after_large_free(&decay, &core, length));
  }
  leave();
  return is_live;
}

void supply_give_record(void *record, size_t size) {
  enter();
  give_lines(&core, number_of((uintptr_t)record), (uintptr_t)record, order_for((uint32_t)size));
  leave();
}

void supply_refund(size_t size) {
  enter();
  core.used -= size / PAGE;
  leave();
}

Cause supply_diagnose(const void *address) {
  PageNumber number = number_of((uintptr_t)address);
  PageNumber first = number - number % REGION_PAGES + TABLE_PAGES;
  if (number < first || number >= first + regions_capacity(number)) return FOREIGN;
  enter();
  // A region that is about to be unmapped has no runs.
  while (page_at(&core, first)->length != 0 && first + page_at(&core, first)->length <= number) {
    first += page_at(&core, first)->length;
  }
  uint32_t kind = page_at(&core, first)->kind;
  uint32_t index = 0;
  bool is_slot = find_slot(page_at(&core, number), (uintptr_t)address % PAGE, &index);
  leave();
  if (kind == LINES || kind == NOTHING) return FOREIGN;
  return kind <= LARGE && !is_slot ? INTERIOR : FREED_ALREADY;
}

// ---- Giving back ----

// The entries inside a run are zero, so the table's pages that hold only those can go with it.
static bool release_run(PageNumber first, uint32_t length) {
  uintptr_t address = address_of(&core, first);
  uintptr_t region_end =
      (address & ~REGION_MASK) + (TABLE_PAGES + regions_capacity(first) + 1UL) * PAGE;
  huge_forgo(address & -HUGE_PAGE,
             smaller(align_up(address + (size_t)length * PAGE, HUGE_PAGE), region_end));
  if (!pages_release(bytes_at(first), (size_t)length * PAGE)) return false;
  uintptr_t start = align_up((uintptr_t)(page_at(&core, first) + 1), pages_size());
  uintptr_t end = (uintptr_t)(page_at(&core, first) + length - 1) & -pages_size();
  if (start < end) pages_release((uint8_t *)start, end - start);
  return true;
}

// A region that is all clean goes too, and its addresses with it.
static void finish_release(PageNumber first) {
  enter();
  first = finish_leaving(&core, first, true);
  Pool pool = (Pool)(page_at(&core, first)->kind - CLEAN);
  bool is_empty = page_at(&core, first)->length == regions_capacity(first);
  if (is_empty) unlist_run(&core, first);
  leave();
  if (!is_empty) return;
  lock(&mapping);
  regions_remove(pool, first);
  unlock(&mapping);
}

// The caller holds `paying`. Pages that will not go stay aside until the end, so each is tried
// once.
static uint64_t give_back(uint64_t pages) {
  uint64_t gone = 0;
  PageNumber stuck = NO_PAGE;
  for (uint64_t tried = 0; tried < pages;) {
    enter();
    PageNumber first = start_leaving(&core, (uint32_t)smaller(pages - tried, MOST_LEAVING));
    uint32_t length = first != NO_PAGE ? page_at(&core, first)->length : 0;
    leave();
    if (first == NO_PAGE) break;
    tried += length;
    if (release_run(first, length)) {
      finish_release(first);
      gone += length;
    } else {
      page_at(&core, first)->next = stuck;
      stuck = first;
    }
  }
  while (stuck != NO_PAGE) {
    enter();
    PageNumber first = stuck;
    stuck = page_at(&core, first)->next;
    finish_leaving(&core, first, false);
    leave();
  }
  return gone;
}

void supply_settle(void) {
  while (atomic_load_explicit(&owed, memory_order_relaxed) != 0 && try_lock(&paying)) {
    give_back(atomic_exchange(&owed, 0));
    unlock(&paying);
  }
}

bool supply_ends_period(Millis now) {
  if (!decay_ends_period(&decay, now)) return false;
  enter();
  owe(decay_after_period(&decay, &core));
  leave();
  return true;
}

void supply_start_period(void) {
  enter();
  core.fewest_idle = core.idle;
  leave();
}

size_t supply_trim(void) {
  lock(&paying);
  owed = 0;
  uint64_t gone = give_back(idle);
  unlock(&paying);
  return gone * PAGE;
}

// ---- Settings and figures ----

void supply_set_limit(size_t bytes) {
  enter();
  limit = bytes;
  core.limit = bytes / BYTES_PER_PAGE;
  leave();
}

void supply_set_delay(Millis delay) { decay.delay = delay; }
Millis supply_delay(void) { return decay.delay; }
size_t supply_used(void) { return atomic_load_explicit(&used, memory_order_relaxed) * PAGE; }
size_t supply_idle(void) { return atomic_load_explicit(&idle, memory_order_relaxed) * PAGE; }
size_t supply_limit(void) { return limit; }

SupplyTotals supply_totals(void) {
  enter();
  SupplyTotals totals = {.held = (core.used + core.idle) * BYTES_PER_PAGE,
                         .idle = core.idle * PAGE,
                         .peak = larger(decay.peak, core.used + core.idle) * BYTES_PER_PAGE,
                         .large_bytes = large_pages * PAGE,
                         .large_blocks = large_blocks};
  leave();
  return totals;
}

void supply_each_lock(void (*visit)(Lock *)) {
  visit(&paying);
  visit(&mapping);
  visit(&runs_lock);
}
