#include "shelves.h"

enum {
  // A thread uses other lanes' room once this share of the class lies free.
  FREE_SHARE = 8,
  BATCHES = 4,  // on a shelf
};

// One class in one lane.
typedef struct {
  Slabs slabs;
  uint32_t shelved;
  Slot *shelf;  // made when it is first needed
} Bay;

// One class in all lanes. Its lock guards their bays too.
typedef struct {
  _Alignas(LINE) Lock lock;
  uint32_t lanes;               // a bit for each that may have a free slot
  _Atomic uint32_t with_shelf;  // and for each that has a shelf
  size_t slots;                 // in its slabs
  _Atomic size_t handed_out;
} Class;

static Class classes[CLASSES];
static Bay bays[LANES][CLASSES];

#define EIGHT(first)                                                                          \
  SLOT_SIZE((first)), SLOT_SIZE((first) + 1), SLOT_SIZE((first) + 2), SLOT_SIZE((first) + 3), \
      SLOT_SIZE((first) + 4), SLOT_SIZE((first) + 5), SLOT_SIZE((first) + 6),                 \
      SLOT_SIZE((first) + 7)
_Static_assert(CLASSES == 89, "the table has every class");
const uint32_t slot_sizes[CLASSES] = {0,         EIGHT(1),  EIGHT(9),  EIGHT(17),
                                      EIGHT(25), EIGHT(33), EIGHT(41), EIGHT(49),
                                      EIGHT(57), EIGHT(65), EIGHT(73), EIGHT(81)};

// Those of the core's calls that concern one class need only the table.
#define TABLE_ONLY NULL

static size_t handed_out(const Class *all) {
  return atomic_load_explicit(&all->handed_out, memory_order_relaxed);
}

static void count_out(Class *all, size_t slots) {
  atomic_store_explicit(&all->handed_out, handed_out(all) + slots, memory_order_relaxed);
}

static uint32_t slots_of(PageNumber slab, uint32_t size_class) {
  return slots_in(page_at(TABLE_ONLY, slab)->length, slot_sizes[size_class]);
}

// ---- Taking ----

static uint32_t take_from_lane(uint32_t lane, uint32_t size_class, Slot *top, uint32_t most) {
  Bay *bay = &bays[lane][size_class];
  if (bay->shelved == 0) return take_slots(TABLE_ONLY, &bay->slabs, size_class, top, most);
  uint32_t count = (uint32_t)smaller(most, bay->shelved);
  bay->shelved -= count;
  memcpy(top - count, bay->shelf + bay->shelved, count * sizeof(Slot));
  return count;
}

static uint32_t take_from_any_lane(uint32_t size_class, Slot *top, uint32_t most) {
  uint32_t *lanes = &classes[size_class].lanes;
  for (; *lanes != 0; *lanes &= *lanes - 1) {
    uint32_t count = take_from_lane((uint32_t)__builtin_ctz(*lanes), size_class, top, most);
    if (count != 0) return count;
  }
  return 0;
}

// The lock is let go meanwhile.
static void add_new_slab(uint32_t lane, uint32_t size_class) {
  Class *all = &classes[size_class];
  Slabs *slabs = &bays[lane][size_class].slabs;
  uint32_t pages = slabs->pages;
  unlock(&all->lock);
  PageNumber slab = supply_new_slab(size_class, pages);
  lock(&all->lock);
  if (slab == NO_PAGE) return;
  memset(lane_of(address_of(TABLE_ONLY, slab)), (int)lane, page_at(TABLE_ONLY, slab)->length);
  add_slab(TABLE_ONLY, slabs, slab);
  all->slots += slots_of(slab, size_class);
  all->lanes |= 1U << lane;
}

// A new slab is made only when there is no slot at all, so filling a cache never grows the heap.
uint32_t shelves_take(uint32_t lane, uint32_t size_class, Slot *slots, uint32_t most) {
  Class *all = &classes[size_class];
  Slot *top = slots + most;
  lock(&all->lock);
  uint32_t count = take_from_lane(lane, size_class, top, most);
  if (count == 0 && all->slots - handed_out(all) > all->slots / FREE_SHARE) {
    count = take_from_any_lane(size_class, top, most);
  }
  if (count == 0) {
    add_new_slab(lane, size_class);
    count = take_from_lane(lane, size_class, top, most);
  }
  if (count == 0) count = take_from_any_lane(size_class, top, most);
  count_out(all, count);
  unlock(&all->lock);
  if (count < most) memmove(slots, top - count, count * sizeof(Slot));
  return count;
}

// ---- Returning ----

// Adds the slabs that it empties to a list. Neighbours often share a slab, and are counted
// together.
static void return_slots(uint32_t size_class, const Slot *slots, uint32_t count,
                         PageNumber *emptied) {
  Class *all = &classes[size_class];
  for (const Slot *slot = slots, *end = slots + count; slot != end;) {
    const Slot *first = slot;
    const Page *page = page_of(slot->block);
    uint64_t start = (slot->block / PAGE - page->lead) * PAGE;
    uint64_t bytes = (uint64_t)(page - page->lead)->length * PAGE;
    do {
      set_use(TABLE_ONLY, slot->state, FREE);
    } while (++slot != end && slot->block - start < bytes);
    uint32_t lane = *lane_of(start);
    all->lanes |= 1U << lane;
    PageNumber slab = count_freed(TABLE_ONLY, &bays[lane][size_class].slabs, number_of(start),
                                  slot_sizes[size_class], (uint32_t)(slot - first));
    if (slab == NO_PAGE) continue;
    all->slots -= slots_of(slab, size_class);
    push_page(TABLE_ONLY, emptied, slab);
  }
}

void shelves_return(uint32_t size_class, const Slot *slots, uint32_t count) {
  Class *all = &classes[size_class];
  PageNumber emptied = NO_PAGE;
  lock(&all->lock);
  return_slots(size_class, slots, count, &emptied);
  count_out(all, -(size_t)count);
  unlock(&all->lock);
  supply_end_slabs(emptied);
}

static size_t shelf_bytes(uint32_t size_class) { return deepest(size_class) * sizeof(Slot); }

// A batch goes to the lane that its first slot came from, which is likely to want it again. A shelf
// holds only a few batches, so it is no deeper than the bins that fill it.
void shelves_put(uint32_t size_class, const Slot *slots, uint32_t count) {
  Class *all = &classes[size_class];
  uint32_t lane = *lane_of(slots->block);
  Bay *bay = &bays[lane][size_class];
  Slot *spare = NULL;  // if two threads make a shelf at once
  lock(&all->lock);
  if (!bay->shelf) {
    unlock(&all->lock);
    Slot *shelf = supply_take_record(shelf_bytes(size_class));
    lock(&all->lock);
    if (bay->shelf) spare = shelf;
    if (!bay->shelf) bay->shelf = shelf;
    all->with_shelf |= 1U << lane;
  }
  PageNumber emptied = NO_PAGE;
  if (bay->shelf && bay->shelved + count <= smaller(deepest(size_class), BATCHES * count)) {
    memcpy(bay->shelf + bay->shelved, slots, count * sizeof(Slot));
    bay->shelved += count;
    all->lanes |= 1U << lane;
  } else {
    return_slots(size_class, slots, count, &emptied);
  }
  count_out(all, -(size_t)count);
  unlock(&all->lock);
  supply_end_slabs(emptied);
  if (spare) supply_give_record(spare, shelf_bytes(size_class));
}

void shelves_empty(void) {
  for (uint32_t size_class = 1; size_class < CLASSES; size_class++) {
    Class *all = &classes[size_class];
    for (uint32_t left = all->with_shelf; left != 0; left &= left - 1) {
      Bay *bay = &bays[__builtin_ctz(left)][size_class];
      PageNumber emptied = NO_PAGE;
      lock(&all->lock);
      Slot *shelf = bay->shelf;
      if (shelf) return_slots(size_class, shelf, bay->shelved, &emptied);
      bay->shelved = 0;
      bay->shelf = NULL;
      all->with_shelf &= ~(left & -left);
      unlock(&all->lock);
      supply_end_slabs(emptied);
      if (shelf) supply_give_record(shelf, shelf_bytes(size_class));
    }
  }
}

size_t shelves_handed_out(void) {
  size_t bytes = 0;
  for (uint32_t size_class = 1; size_class < CLASSES; size_class++) {
    bytes += handed_out(&classes[size_class]) * slot_sizes[size_class];
  }
  return bytes;
}

void shelves_each_lock(void (*visit)(Lock *)) {
  for (uint32_t size_class = 1; size_class < CLASSES; size_class++) {
    visit(&classes[size_class].lock);
  }
}
