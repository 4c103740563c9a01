#include "cache.h"

enum { LATE = 8 };

static _Alignas(LINE) _Atomic size_t all_granted;

static Slot *slot_at(const _Atomic intptr_t *field) {
  return (Slot *)atomic_load_explicit(field, memory_order_acquire);
}

static void set(_Atomic intptr_t *field, const Slot *slot) {
  atomic_store_explicit(field, (intptr_t)slot, memory_order_release);
}

static uint32_t count_in(const Bin *bin) {
  intptr_t bytes = (intptr_t)slot_at(&bin->top) - (intptr_t)slot_at(&bin->bottom);
  return bytes > 0 ? (uint32_t)((size_t)bytes / sizeof(Slot)) : 0;
}

static bool is_open(const Bin *bin) { return slot_at(&bin->end) != NULL; }

static void close_bin(Bin *bin) {
  atomic_store_explicit(&bin->floor, INTPTR_MAX, RELAXED);
  atomic_store_explicit(&bin->end, 0, RELAXED);
}

// Only `bottom` moves: the bin's thread may be in the midst of a pop or a push.
static void empty_bin(Cache *cache, uint32_t size_class) {
  Bin *bin = &cache->bins[size_class];
  uint32_t count = count_in(bin);
  if (count == 0) return;
  Slot *bottom = slot_at(&bin->bottom);
  set(&bin->bottom, bottom + count);
  shelves_return(size_class, bottom, count);
}

// For the bin's own thread. An open bin can then be filled again.
static void drain_bin(Cache *cache, uint32_t size_class) {
  Bin *bin = &cache->bins[size_class];
  empty_bin(cache, size_class);
  if (!is_open(bin)) return;
  set(&bin->bottom, cache->slots[size_class]);
  set(&bin->top, cache->slots[size_class]);
}

// Gives a bin room for `depth` slots, and opens it. It holds fewer than that. If the supply has no
// record to give, the bin stays as it was.
static void reshape(Cache *cache, uint32_t size_class, uint32_t depth) {
  Bin *bin = &cache->bins[size_class];
  Slot *old = cache->slots[size_class];
  uint32_t old_depth = cache->depths[size_class];
  bool fits = old && order_for(depth * sizeof(Slot)) == order_for(old_depth * sizeof(Slot));
  Slot *slots = fits ? old : supply_take_record(depth * sizeof(Slot));
  if (!slots) return;
  uint32_t count = count_in(bin);
  if (count != 0) memmove(slots, slot_at(&bin->bottom), count * sizeof(Slot));
  if (old && !fits) supply_give_record(old, old_depth * sizeof(Slot));

  size_t more = ((size_t)depth - (is_open(bin) ? old_depth : 0)) * slot_size(size_class);
  cache->granted += more;
  all_granted += more;
  cache->slots[size_class] = slots;
  cache->depths[size_class] = (uint16_t)depth;
  set(&bin->bottom, slots);
  set(&bin->floor, slots);
  set(&bin->top, slots + count);
  set(&bin->end, slots + depth);
}

// Its slots go back to their slabs. With no depth left, it closes.
static void halve(Cache *cache, uint32_t size_class) {
  drain_bin(cache, size_class);
  if (cache->depths[size_class] > 1) {
    reshape(cache, size_class, cache->depths[size_class] / 2U);
    return;
  }
  close_bin(&cache->bins[size_class]);
  cache->granted -= slot_sizes[size_class];
  all_granted -= slot_sizes[size_class];
}

// A bin doubles at a miss that comes soon after the last, and halves at one that comes late. Soon
// is sooner for larger slots, so memory goes where it saves the most misses.
static void adapt(Cache *cache, uint32_t size_class, Grant grant) {
  size_t size = slot_sizes[size_class];
  uint16_t now = (uint16_t)cache_calls(cache);
  size_t wait = (uint16_t)(now - cache->last_misses[size_class]) * size;
  cache->last_misses[size_class] = now;
  atomic_store_explicit(&cache->idle_laps, 0, RELAXED);

  uint32_t depth = cache->depths[size_class];
  if (!is_open(&cache->bins[size_class])) {
    empty_bin(cache, size_class);
    depth = (uint32_t)smaller(larger(depth / 2, 1), grant.spare / size);
    if (wait <= grant.worth && depth != 0) reshape(cache, size_class, depth);
  } else if (wait > LATE * grant.worth) {
    halve(cache, size_class);
  } else if (wait <= grant.worth && depth < deepest(size_class) && depth * size <= grant.spare) {
    reshape(cache, size_class, (uint32_t)smaller(2 * depth, deepest(size_class)));
  }
}

bool cache_refill(Cache *cache, uint32_t size_class, Grant grant, Slot *slot) {
  Bin *bin = &cache->bins[size_class];
  lock(&cache->lock);
  atomic_store_explicit(&bin->top, bin->top + (intptr_t)sizeof(Slot), RELAXED);
  adapt(cache, size_class, grant);
  uint32_t count = 0;
  if (is_open(bin)) {
    Slot *slots = cache->slots[size_class];
    count = shelves_take(cache->lane, size_class, slots, (cache->depths[size_class] + 1U) / 2);
    if (count != 0) *slot = slots[count - 1];
    if (count != 0) set(&bin->top, slots + count - 1);
  } else {
    count = shelves_take(cache->lane, size_class, slot, 1);
  }
  cache->calls_at_look += count;
  unlock(&cache->lock);
  return count != 0;
}

// The older half goes: the newer is more likely to be in the processor's cache.
void cache_flush(Cache *cache, uint32_t size_class, Grant grant, Slot slot) {
  Bin *bin = &cache->bins[size_class];
  lock(&cache->lock);
  adapt(cache, size_class, grant);
  if (is_open(bin) && slot_at(&bin->top) == slot_at(&bin->end)) {
    Slot *slots = cache->slots[size_class];
    uint32_t kept = cache->depths[size_class] / 2U;
    uint32_t count = cache->depths[size_class] - kept;
    if (is_alone()) {
      shelves_return(size_class, slots, count);
    } else {
      shelves_put(size_class, slots, count);
    }
    memcpy(slots, slots + count, kept * sizeof(Slot));
    set(&bin->top, slots + kept);
  }
  if (!bin_push(bin, slot)) shelves_return(size_class, &slot, 1);
  cache->calls_at_look++;
  unlock(&cache->lock);
}

void cache_close(Cache *cache) {
  for (uint32_t size_class = 1; size_class < CLASSES; size_class++) {
    if (is_open(&cache->bins[size_class])) close_bin(&cache->bins[size_class]);
  }
  all_granted -= atomic_exchange(&cache->granted, 0);
}

void cache_empty(Cache *cache) {
  for (uint32_t size_class = 1; size_class < CLASSES; size_class++) empty_bin(cache, size_class);
}

void cache_drain(Cache *cache) {
  for (uint32_t size_class = 1; size_class < CLASSES; size_class++) drain_bin(cache, size_class);
}

void cache_dismantle(Cache *cache) {
  for (uint32_t size_class = 1; size_class < CLASSES; size_class++) {
    Slot *slots = cache->slots[size_class];
    if (slots) supply_give_record(slots, cache->depths[size_class] * sizeof(Slot));
  }
}

// Its thread may be between the stores of a reshape, so a count that cannot be right is left out.
size_t cache_bytes(const Cache *cache) {
  size_t bytes = 0;
  for (uint32_t size_class = 1; size_class < CLASSES; size_class++) {
    uint32_t count = count_in(&cache->bins[size_class]);
    if (count <= deepest(size_class)) bytes += (size_t)count * slot_size(size_class);
  }
  return bytes;
}

size_t cache_all_granted(void) { return atomic_load_explicit(&all_granted, RELAXED); }
