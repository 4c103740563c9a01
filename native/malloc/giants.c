#include "giants.h"

#include "huge.h"

typedef struct {
  uint8_t *start;  // NULL while the system is moving it
  size_t size;     // 0 for an unused entry
} Giant;

static Lock list_lock;
static Giant first_entries[32];
static Giant *giants = first_entries;
static size_t capacity = sizeof first_entries / sizeof(Giant);

// Only so that a double free is called one.
enum { REMEMBERED = 32 };
static const void *lately_freed[REMEMBERED];
static size_t frees;

// Returns `capacity` if there is none.
static size_t find(const void *block) {
  size_t at = 0;
  while (at < capacity && giants[at].start != block) at++;
  return at;
}

static bool lengthen_list(void) {
  size_t size = align_up(2 * capacity * sizeof(Giant), pages_size());
  Giant *longer = (Giant *)pages_map(size, 1);
  if (!longer) return false;
  memcpy(longer, giants, capacity * sizeof(Giant));
  if (giants != first_entries) pages_unmap((uint8_t *)giants, capacity * sizeof(Giant));
  giants = longer;
  capacity = size / sizeof(Giant);
  return true;
}

static bool add(Giant giant) {
  lock(&list_lock);
  size_t at = 0;
  while (at < capacity && giants[at].size != 0) at++;
  bool has_room = at < capacity || lengthen_list();
  if (has_room) giants[at] = giant;
  unlock(&list_lock);
  return has_room;
}

// A block that is asked for zeroed is often used sparsely, so it gets no huge pages.
void *giants_take(size_t size, size_t alignment, bool zeroed) {
  size = align_up(larger(size, 1), pages_size());
  uint8_t *start = pages_map(size, alignment);
  if (!start) return NULL;
  if (supply_charge(size)) {
    if (!zeroed && huge_is_earned(size, supply_used() - size)) {
      huge_prefer((uintptr_t)start, (uintptr_t)start + size);
    }
    if (add((Giant){start, size})) return start;
    supply_refund(size);
  }
  pages_unmap(start, size);
  return NULL;
}

void *giants_resize(void *block, size_t new_size) {
  new_size = align_up(new_size, pages_size());
  lock(&list_lock);
  size_t at = find(block);
  size_t size = at < capacity ? giants[at].size : 0;
  if (size != 0) giants[at].start = NULL;
  unlock(&list_lock);
  if (size == 0) return NULL;

  size_t more = new_size - smaller(new_size, size);
  bool is_charged = supply_charge(more);
  uint8_t *moved = is_charged ? pages_remap(block, size, new_size) : NULL;
  if (is_charged) supply_refund(moved ? size + more - new_size : more);
  lock(&list_lock);
  giants[at] = moved ? (Giant){moved, new_size} : (Giant){block, size};
  unlock(&list_lock);
  return moved;
}

bool giants_give(void *block) {
  lock(&list_lock);
  size_t at = find(block);
  size_t size = at < capacity ? giants[at].size : 0;
  if (size != 0) {
    giants[at] = (Giant){0};
    lately_freed[frees++ % REMEMBERED] = block;
  }
  unlock(&list_lock);
  if (size == 0) return false;
  huge_observe(supply_used());
  pages_unmap(block, size);
  supply_refund(size);
  return true;
}

size_t giants_size(const void *block) {
  lock(&list_lock);
  size_t at = find(block);
  size_t size = at < capacity ? giants[at].size : 0;
  unlock(&list_lock);
  return size;
}

Cause giants_diagnose(const void *address) {
  Cause cause = FOREIGN;
  lock(&list_lock);
  for (size_t at = 0; at < REMEMBERED; at++) {
    if (lately_freed[at] == address) cause = FREED_ALREADY;
  }
  for (const Giant *giant = giants; giant < giants + capacity; giant++) {
    if (giant->start && (uintptr_t)address - (uintptr_t)giant->start < giant->size)
      cause = INTERIOR;
  }
  unlock(&list_lock);
  return cause;
}

GiantTotals giants_totals(void) {
  GiantTotals totals = {0};
  lock(&list_lock);
  for (const Giant *giant = giants; giant < giants + capacity; giant++) {
    totals.bytes += giant->size;
    totals.blocks += giant->size != 0;
  }
  unlock(&list_lock);
  return totals;
}

void giants_each_lock(void (*visit)(Lock *)) { visit(&list_lock); }
