// A freed block's pages stay as an idle span, merged with idle neighbours, until a later block is
// cut from them or they are given back. A span, live or idle, is charged to the budget in full.

#include "spans.h"

#include <string.h>

#include "budget.h"
#include "decay.h"
#include "report.h"

typedef struct {
  uint8_t *start;
  size_t size;
  Millis freed;
} Span;

// Few enough to search one by one. When there are more, the oldest goes back early.
enum { MOST_IDLE = 128 };

// Over this size, pages that the system zeroes on demand are the better bet: few blocks so large
// are written in full.
enum { LARGEST_CLEARED = 32 * MIB };

enum { ENTRY_PAGE = 4096 };

Lock spans_lock = PTHREAD_MUTEX_INITIALIZER;
static Span idle[MOST_IDLE];  // the oldest first
static size_t idle_count;
static SpanTotals totals;

static uintptr_t entry_for(const void *start, size_t size) {
  return size | (uintptr_t)start % CELL / ENTRY_PAGE << 1 | LARGE_ENTRY;
}

// The large block, live or freed, that starts in the address's cell. Its start is NULL if none
// does.
static Span block_in_cell(uintptr_t address) {
  uintptr_t entry = span_map_get((void *)address);
  if (!(entry & LARGE_ENTRY)) return (Span){0};
  uintptr_t start = align_down(address, CELL) + (entry % ENTRY_PAGE >> 1) * ENTRY_PAGE;
  return (Span){.start = (uint8_t *)start, .size = align_down(entry, ENTRY_PAGE)};
}

size_t spans_usable_size(const void *block) {
  Span span = block_in_cell((uintptr_t)block);
  return span.start == block ? span.size : 0;
}

void spans_reject(const char *call, const void *address) {
  uintptr_t at = (uintptr_t)address;
  size_t reach = at < LARGEST_BLOCK ? smaller(at, budget_peak() + CELL) : 0;
  for (size_t back = 0; back < reach; back += CELL) {
    Span span = block_in_cell(at - back);
    if (at - (uintptr_t)span.start < span.size) report_bad_block(call, address, INTERIOR);
  }
  report_bad_block(call, address, block_in_cell(at).start == address ? FREED_ALREADY : FOREIGN);
}

static void add_block(uint8_t *start, size_t size) {
  span_map_set(start, entry_for(start, size));
  totals.blocks++;
  totals.live_bytes += size;
}

static void remove_block(uint8_t *start, size_t size) {
  span_map_set(start, entry_for(start, 0));
  totals.blocks--;
  totals.live_bytes -= size;
}

// Takes the first `size` bytes of an idle span.
static uint8_t *cut_idle(size_t index, size_t size) {
  uint8_t *start = idle[index].start;
  idle[index].start += size;
  idle[index].size -= size;
  totals.idle_bytes -= size;
  if (idle[index].size == 0) {
    memmove(&idle[index], &idle[index + 1], (--idle_count - index) * sizeof(Span));
  }
  return start;
}

static size_t unmap(uint8_t *start, size_t size) {
  pages_unmap(start, size);
  budget_refund(size);
  return size;
}

static size_t release_oldest(size_t at_most) {
  size_t size = smaller(idle[0].size, at_most);
  return unmap(cut_idle(0, size), size);
}

static size_t release_idle(size_t wanted) {
  size_t released = 0;
  while (idle_count > 0 && released < wanted) released += release_oldest(wanted - released);
  return released;
}

static void add_idle(uint8_t *start, size_t size) {
  if (decay_delay() == 0) {
    unmap(start, size);
    return;
  }
  Span span = {start, size, sync_now()};
  for (size_t index = idle_count; index-- > 0;) {
    Span other = idle[index];
    if (other.start + other.size != span.start && span.start + span.size != other.start) continue;
    cut_idle(index, other.size);
    // The greater part gives the age, or one busy block would keep a vast neighbour young.
    if (other.size / 2 > span.size) span.freed = other.freed;
    if (other.start < span.start) span.start = other.start;
    span.size += other.size;
  }
  if (idle_count == MOST_IDLE) release_oldest(SIZE_MAX);
  size_t index = idle_count++;
  for (; index > 0 && idle[index - 1].freed > span.freed; index--) idle[index] = idle[index - 1];
  idle[index] = span;
  totals.idle_bytes += span.size;
}

// The smallest idle span that holds the size, or else the largest; MOST_IDLE if none is aligned.
static size_t closest_idle(size_t size, size_t alignment) {
  size_t best = MOST_IDLE;
  size_t best_size = 0;
  for (size_t index = idle_count; index-- > 0 && best_size != size;) {
    size_t found = idle[index].size;
    bool closer = best_size < size ? found > best_size : found >= size && found < best_size;
    if (!closer || ((uintptr_t)idle[index].start & (alignment - 1)) != 0) continue;
    best = index;
    best_size = found;
  }
  return best;
}

// Only a live block is worth moving in pieces, which adds to the process's mappings. It cannot grow
// into idle pages elsewhere, so it trades them for its new ones.
static uint8_t *remap(uint8_t *start, size_t size, size_t new_size, bool is_live) {
  if (!budget_charge(new_size - size)) return NULL;
  uint8_t *moved = (is_live ? pages_remap_in_pieces : pages_remap)(start, size, new_size);
  if (!moved) budget_refund(new_size - size);
  if (moved && is_live) release_idle(new_size - size);
  return moved;
}

// A span whose first `size` bytes have been used before, and whose others are new.
static Span reuse_idle(size_t size, size_t alignment) {
  size_t index = closest_idle(size, alignment);
  if (index == MOST_IDLE) return (Span){0};
  Span found = idle[index];
  if (found.size >= size) return (Span){.start = cut_idle(index, size), .size = size};
  uint8_t *grown = alignment <= pages_size() ? remap(found.start, found.size, size, false) : NULL;
  if (!grown) return (Span){0};
  cut_idle(index, found.size);
  return (Span){.start = grown, .size = found.size};
}

static uint8_t *map_new(size_t size, size_t alignment) {
  uint8_t *start = budget_could_allow(size) ? pages_map(size, alignment) : NULL;
  if (!start || budget_charge(size)) return start;
  pages_unmap(start, size);
  return NULL;
}

void *spans_allocate(size_t size, size_t alignment, bool zeroed) {
  if (size > LARGEST_BLOCK) return NULL;
  size = align_up(larger(size, LARGE), pages_size());
  Span used = {0};
  lock(&spans_lock);
  if (span_map_prepare()) {
    used = reuse_idle(size, alignment);
    if (!used.start) used.start = map_new(size, alignment);
    if (used.start) add_block(used.start, size);
  }
  unlock(&spans_lock);
  if (zeroed && used.size != 0) {
    bool is_zero = used.size > LARGEST_CLEARED && pages_release(used.start, used.size);
    if (!is_zero) memset(used.start, 0, used.size);
  }
  return used.start;
}

// Takes the lock, and returns the block's size.
static size_t lock_block(const char *call, const void *block) {
  lock(&spans_lock);
  size_t size = spans_usable_size(block);
  if (size != 0) return size;
  unlock(&spans_lock);
  spans_reject(call, block);
}

void spans_free(void *block) {
  size_t size = lock_block("free", block);
  remove_block(block, size);
  add_idle(block, size);
  unlock(&spans_lock);
}

static uint8_t *grow(uint8_t *start, size_t size, size_t new_size) {
  for (size_t index = 0; index < idle_count && size < new_size; index++) {
    if (idle[index].start != start + size) continue;
    size_t gained = smaller(idle[index].size, new_size - size);
    cut_idle(index, gained);
    uint8_t *grown =
        size + gained == new_size ? start : remap(start, size + gained, new_size, true);
    if (!grown) add_idle(start + size, gained);
    return grown;
  }
  return remap(start, size, new_size, true);
}

void *spans_resize(void *block, size_t size) {
  if (size > LARGEST_BLOCK) return NULL;
  size_t new_size = align_up(larger(size, LARGE), pages_size());
  size_t old_size = lock_block("realloc", block);
  uint8_t *start = block;
  if (new_size < old_size) add_idle(start + new_size, old_size - new_size);
  if (new_size > old_size) start = span_map_prepare() ? grow(start, old_size, new_size) : NULL;
  if (start) {
    remove_block(block, old_size);
    add_block(start, new_size);
  }
  unlock(&spans_lock);
  return start;
}

size_t spans_release_old(Millis now) {
  size_t released = 0;
  lock(&spans_lock);
  while (idle_count > 0 && decay_is_old(idle[0].freed, now)) released += release_oldest(SIZE_MAX);
  unlock(&spans_lock);
  return released;
}

size_t spans_release(size_t wanted) {
  lock(&spans_lock);
  size_t released = release_idle(align_up(smaller(wanted, LARGEST_BLOCK), pages_size()));
  unlock(&spans_lock);
  return released;
}

bool spans_commit(uint8_t *start, size_t size, const void *region) {
  if (!pages_commit(start, size)) return false;
  size_t done = 0;
  lock(&spans_lock);
  for (; done < size && span_map_prepare(); done += CELL) {
    span_map_set(start + done, (uintptr_t)region);
  }
  unlock(&spans_lock);
  if (done < size) spans_forget(start, done);
  return done == size;
}

void spans_forget(uint8_t *start, size_t size) {
  lock(&spans_lock);
  for (size_t done = 0; done < size; done += CELL) span_map_set(start + done, 0);
  unlock(&spans_lock);
}

SpanTotals spans_totals(void) {
  lock(&spans_lock);
  SpanTotals copy = totals;
  unlock(&spans_lock);
  return copy;
}
