#include "shelves.h"

typedef struct {
  _Alignas(LINE) Lock lock;
  Slabs slabs;
  uint32_t shelved;
  Slot *shelf;  // made when it is first needed
  _Atomic size_t handed_out;
} Class;

static Class classes[CLASSES];

// Those of the core's calls that concern one class need only the table.
#define TABLE_ONLY NULL

static void count_out(Class *class, size_t slots) {
  size_t before = atomic_load_explicit(&class->handed_out, memory_order_relaxed);
  atomic_store_explicit(&class->handed_out, before + slots, memory_order_relaxed);
}

static uint32_t take_shelved(Class *class, Slot *top, uint32_t most) {
  uint32_t count = (uint32_t)smaller(most, class->shelved);
  class->shelved -= count;
  memcpy(top - count, class->shelf + class->shelved, count * sizeof(Slot));
  return count;
}

// A new slab is made only when there is no slot at all, so filling a cache never grows the heap.
uint32_t shelves_take(uint32_t index, Slot *slots, uint32_t most) {
  Class *class = &classes[index];
  Slot *top = slots + most;
  lock(&class->lock);
  uint32_t count = class->shelved != 0 ? take_shelved(class, top, most)
                                       : take_slots(TABLE_ONLY, &class->slabs, index, top, most);
  if (count == 0) {
    uint32_t pages = class->slabs.pages;
    unlock(&class->lock);
    PageNumber slab = supply_new_slab(index, pages);
    lock(&class->lock);
    if (slab != NO_PAGE) add_slab(TABLE_ONLY, &class->slabs, slab);
    count = take_slots(TABLE_ONLY, &class->slabs, index, top, most);
  }
  count_out(class, count);
  unlock(&class->lock);
  if (count < most) memmove(slots, top - count, count * sizeof(Slot));
  return count;
}

// Returns the slabs that were emptied, in a list.
static PageNumber return_slots(uint32_t index, const Slot *slots, uint32_t count) {
  PageNumber emptied = NO_PAGE;
  uint32_t size = slot_size(index);
  for (uint32_t at = 0; at < count; at++) {
    PageNumber slab = return_slot(TABLE_ONLY, &classes[index].slabs, size, slots[at]);
    if (slab != NO_PAGE) push_page(TABLE_ONLY, &emptied, slab);
  }
  return emptied;
}

void shelves_put(uint32_t index, const Slot *slots, uint32_t count) {
  Class *class = &classes[index];
  PageNumber emptied = NO_PAGE;
  Slot *spare = NULL;  // if two threads make a shelf at once
  lock(&class->lock);
  if (!class->shelf) {
    unlock(&class->lock);
    Slot *shelf = supply_take_record(deepest(index) * sizeof(Slot));
    lock(&class->lock);
    if (class->shelf) spare = shelf;
    if (!class->shelf) class->shelf = shelf;
  }
  if (class->shelf && class->shelved + count <= deepest(index)) {
    memcpy(class->shelf + class->shelved, slots, count * sizeof(Slot));
    class->shelved += count;
  } else {
    emptied = return_slots(index, slots, count);
  }
  count_out(class, -(size_t)count);
  unlock(&class->lock);
  supply_end_slabs(emptied);
  if (spare) supply_give_record(spare, deepest(index) * sizeof(Slot));
}

void shelves_return(uint32_t index, const Slot *slots, uint32_t count) {
  Class *class = &classes[index];
  lock(&class->lock);
  PageNumber emptied = return_slots(index, slots, count);
  count_out(class, -(size_t)count);
  unlock(&class->lock);
  supply_end_slabs(emptied);
}

void shelves_empty(void) {
  for (uint32_t index = 1; index < CLASSES; index++) {
    Class *class = &classes[index];
    lock(&class->lock);
    Slot *shelf = class->shelf;
    PageNumber emptied = return_slots(index, shelf, class->shelved);
    class->shelved = 0;
    class->shelf = NULL;
    unlock(&class->lock);
    supply_end_slabs(emptied);
    if (shelf) supply_give_record(shelf, deepest(index) * sizeof(Slot));
  }
}

size_t shelves_handed_out(void) {
  size_t bytes = 0;
  for (uint32_t index = 1; index < CLASSES; index++) {
    bytes += classes[index].handed_out * slot_size(index);
  }
  return bytes;
}

void shelves_each_lock(void (*visit)(Lock *)) {
  for (uint32_t index = 1; index < CLASSES; index++) visit(&classes[index].lock);
}
