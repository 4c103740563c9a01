#include "cache.h"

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

// Only `bottom` moves: the bin's thread may be in the midst of a pop or a push.
static void empty_bin(Cache *cache, uint32_t size_class) {
  Bin *bin = &cache->bins[size_class];
  uint32_t count = count_in(bin);
  if (count == 0) return;
  Slot *bottom = slot_at(&bin->bottom);
  set(&bin->bottom, bottom + count);
  shelves_return(size_class, bottom, count);
}

// Gives a bin room for `depth` slots, and opens it. It holds fewer than that.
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

  size_t more = (size_t)(depth - (is_open(bin) ? old_depth : 0)) * slot_size(size_class);
  cache->granted += more;
  all_granted += more;
  cache->slots[size_class] = slots;
  cache->depths[size_class] = (uint16_t)depth;
  set(&bin->bottom, slots);
  set(&bin->floor, slots);
  set(&bin->top, slots + count);
  set(&bin->end, slots + depth);
}

// A bin starts shallow, and doubles at each miss. One that was closed opens at half its depth.
static void deepen(Cache *cache, uint32_t size_class, size_t spare) {
  Bin *bin = &cache->bins[size_class];
  uint32_t depth = cache->depths[size_class];
  atomic_store_explicit(&cache->was_used, true, RELAXED);
  if (is_open(bin)) {
    uint32_t deeper = (uint32_t)smaller(2 * depth, deepest(size_class));
    if (deeper > depth && (deeper - depth) * slot_size(size_class) <= spare) {
      reshape(cache, size_class, deeper);
    }
    return;
  }
  empty_bin(cache, size_class);
  depth = (uint32_t)smaller(larger(depth / 2, 2), spare / slot_size(size_class));
  if (depth != 0) reshape(cache, size_class, depth);
}

bool cache_refill(Cache *cache, uint32_t size_class, size_t spare, Slot *slot) {
  Bin *bin = &cache->bins[size_class];
  lock(&cache->lock);
  atomic_store_explicit(&bin->top, bin->top + (intptr_t)sizeof(Slot), RELAXED);
  deepen(cache, size_class, spare);
  uint32_t count = 0;
  if (is_open(bin)) {
    Slot *slots = cache->slots[size_class];
    count = shelves_take(size_class, slots, (cache->depths[size_class] + 1U) / 2);
    if (count != 0) *slot = slots[count - 1];
    if (count != 0) set(&bin->top, slots + count - 1);
  } else {
    count = shelves_take(size_class, slot, 1);
  }
  unlock(&cache->lock);
  return count != 0;
}

// The older half goes: the newer is more likely to be in the processor's cache.
void cache_flush(Cache *cache, uint32_t size_class, size_t spare, Slot slot) {
  Bin *bin = &cache->bins[size_class];
  lock(&cache->lock);
  deepen(cache, size_class, spare);
  if (is_open(bin) && slot_at(&bin->top) == slot_at(&bin->end)) {
    Slot *slots = cache->slots[size_class];
    uint32_t kept = cache->depths[size_class] / 2U;
    uint32_t count = cache->depths[size_class] - kept;
    shelves_put(size_class, slots, count);
    memcpy(slots, slots + count, kept * sizeof(Slot));
    set(&bin->top, slots + kept);
  }
  if (!bin_push(bin, slot)) shelves_put(size_class, &slot, 1);
  unlock(&cache->lock);
}

void cache_close(Cache *cache) {
  for (uint32_t size_class = 1; size_class < CLASSES; size_class++) {
    if (!is_open(&cache->bins[size_class])) continue;
    atomic_store_explicit(&cache->bins[size_class].floor, INTPTR_MAX, RELAXED);
    atomic_store_explicit(&cache->bins[size_class].end, 0, RELAXED);
  }
  all_granted -= atomic_exchange(&cache->granted, 0);
}

void cache_empty(Cache *cache) {
  for (uint32_t size_class = 1; size_class < CLASSES; size_class++) empty_bin(cache, size_class);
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
