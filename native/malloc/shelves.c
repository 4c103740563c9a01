#include "shelves.h"

// What one class has.
typedef struct {
  _Alignas(LINE) Lock lock;
  Slabs slabs;
  uint32_t shelved;
  Slot *shelf;  // made when it is first needed
  _Atomic size_t handed_out;
} Bay;

static Bay bays[CLASSES];

// Those of the core's calls that concern one class need only the table.
#define TABLE_ONLY NULL

static void count_out(Bay *bay, size_t slots) {
  size_t before = atomic_load_explicit(&bay->handed_out, memory_order_relaxed);
  atomic_store_explicit(&bay->handed_out, before + slots, memory_order_relaxed);
}

static uint32_t take_shelved(Bay *bay, Slot *top, uint32_t most) {
  uint32_t count = (uint32_t)smaller(most, bay->shelved);
  bay->shelved -= count;
  memcpy(top - count, bay->shelf + bay->shelved, count * sizeof(Slot));
  return count;
}

// A new slab is made only when there is no slot at all, so filling a cache never grows the heap.
uint32_t shelves_take(uint32_t size_class, Slot *slots, uint32_t most) {
  Bay *bay = &bays[size_class];
  Slot *top = slots + most;
  lock(&bay->lock);
  uint32_t count = bay->shelved != 0 ? take_shelved(bay, top, most)
                                     : take_slots(TABLE_ONLY, &bay->slabs, size_class, top, most);
  if (count == 0) {
    uint32_t pages = bay->slabs.pages;
    unlock(&bay->lock);
    PageNumber slab = supply_new_slab(size_class, pages);
    lock(&bay->lock);
    if (slab != NO_PAGE) add_slab(TABLE_ONLY, &bay->slabs, slab);
    count = take_slots(TABLE_ONLY, &bay->slabs, size_class, top, most);
  }
  count_out(bay, count);
  unlock(&bay->lock);
  if (count < most) memmove(slots, top - count, count * sizeof(Slot));
  return count;
}

// Returns the slabs that were emptied, in a list.
static PageNumber return_slots(uint32_t size_class, const Slot *slots, uint32_t count) {
  PageNumber emptied = NO_PAGE;
  uint32_t size = slot_size(size_class);
  for (uint32_t at = 0; at < count; at++) {
    PageNumber slab = return_slot(TABLE_ONLY, &bays[size_class].slabs, size, slots[at]);
    if (slab != NO_PAGE) push_page(TABLE_ONLY, &emptied, slab);
  }
  return emptied;
}

void shelves_put(uint32_t size_class, const Slot *slots, uint32_t count) {
  Bay *bay = &bays[size_class];
  PageNumber emptied = NO_PAGE;
  Slot *spare = NULL;  // if two threads make a shelf at once
  lock(&bay->lock);
  if (!bay->shelf) {
    unlock(&bay->lock);
    Slot *shelf = supply_take_record(deepest(size_class) * sizeof(Slot));
    lock(&bay->lock);
    if (bay->shelf) spare = shelf;
    if (!bay->shelf) bay->shelf = shelf;
  }
  if (bay->shelf && bay->shelved + count <= deepest(size_class)) {
    memcpy(bay->shelf + bay->shelved, slots, count * sizeof(Slot));
    bay->shelved += count;
  } else {
    emptied = return_slots(size_class, slots, count);
  }
  count_out(bay, -(size_t)count);
  unlock(&bay->lock);
  supply_end_slabs(emptied);
  if (spare) supply_give_record(spare, deepest(size_class) * sizeof(Slot));
}

void shelves_return(uint32_t size_class, const Slot *slots, uint32_t count) {
  Bay *bay = &bays[size_class];
  lock(&bay->lock);
  PageNumber emptied = return_slots(size_class, slots, count);
  count_out(bay, -(size_t)count);
  unlock(&bay->lock);
  supply_end_slabs(emptied);
}

void shelves_empty(void) {
  for (uint32_t size_class = 1; size_class < CLASSES; size_class++) {
    Bay *bay = &bays[size_class];
    lock(&bay->lock);
    Slot *shelf = bay->shelf;
    PageNumber emptied = return_slots(size_class, shelf, bay->shelved);
    bay->shelved = 0;
    bay->shelf = NULL;
    unlock(&bay->lock);
    supply_end_slabs(emptied);
    if (shelf) supply_give_record(shelf, deepest(size_class) * sizeof(Slot));
  }
}

size_t shelves_handed_out(void) {
  size_t bytes = 0;
  for (uint32_t size_class = 1; size_class < CLASSES; size_class++) {
    bytes += bays[size_class].handed_out * slot_size(size_class);
  }
  return bytes;
}

void shelves_each_lock(void (*visit)(Lock *)) {
  for (uint32_t size_class = 1; size_class < CLASSES; size_class++) visit(&bays[size_class].lock);
}
