#include "heaps.h"

#include "budget.h"

// A sweep empties the caches, so it waits for this part of what is held, and this many bytes.
enum { WORTHWHILE_PART = 16, WORTHWHILE_BYTES = 16 * KIB };

static void make_current(Heaps *heaps, Region **link) {
  Region *region = *link;
  *link = region->next;
  region->next = heaps->current;
  heaps->current = region;
}

// A region that has been full is worth going back to once a fair part of it has been freed.
static bool has_room(const Region *region) {
  return region_live(region) < region->refused_at - region->refused_at / 8;
}

static void *allocate_in_known(Heaps *heaps, size_t size, size_t alignment, bool anywhere) {
  Region **link = heaps->current && !anywhere ? &heaps->current->next : &heaps->current;
  for (; *link; link = &(*link)->next) {
    void *block = anywhere || has_room(*link) ? region_allocate(*link, size, alignment) : NULL;
    if (!block) continue;
    make_current(heaps, link);
    return block;
  }
  return NULL;
}

void *heaps_allocate_elsewhere(Heaps *heaps, size_t size, size_t alignment) {
  void *block = allocate_in_known(heaps, size, alignment, false);
  if (!block && heaps->current) block = region_allocate(heaps->current, size, alignment);
  if (block) return block;
  // Another region mends only a want of room, not one of memory.
  bool is_full = !heaps->current || heaps->current->committed == heaps->current->heap.size;
  bool affordable = !heaps->current || budget_could_allow(budget_held() + 2 * LARGE);
  Region *region = is_full && affordable ? region_create(heaps, heaps_totals(heaps).held) : NULL;
  if (region) {
    region->next = heaps->current;
    heaps->current = region;
  }
  return allocate_in_known(heaps, size, alignment, true);
}

HeapTotals heaps_totals(Heaps *heaps) {
  HeapTotals totals = {0};
  for (Region *region = heaps->current; region; region = region->next) {
    region_catch_up(region);
    totals.live += region_live(region);
    totals.held += region->held;
  }
  return totals;
}

size_t heaps_spare(Heaps *heaps) {
  HeapTotals totals = heaps_totals(heaps);
  heaps->stuck = smaller(heaps->stuck, heaps_unused(totals));
  size_t spare = heaps_unused(totals) - heaps->stuck;
  return spare >= larger(totals.live / WORTHWHILE_PART, WORTHWHILE_BYTES) ? spare : 0;
}

static void drop_empty_regions(Heaps *heaps) {
  for (Region **link = &heaps->current->next; *link;) {
    Region *region = *link;
    if (region_live(region) == 0) {
      *link = region->next;
      region_destroy(region);
    } else {
      link = &region->next;
    }
  }
}

size_t heaps_sweep(Heaps *heaps, bool all) {
  size_t before = heaps_totals(heaps).held;
  size_t ageing = 0;
  for (Region *region = heaps->current; region; region = region->next) {
    ageing += region_sweep(region, all);
  }
  if (all && heaps->current) drop_empty_regions(heaps);
  HeapTotals after = heaps_totals(heaps);
  heaps->stuck = heaps_unused(after) - smaller(ageing, heaps_unused(after));
  return before - after.held;
}
