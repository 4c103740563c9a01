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
static void empty_bin(Cache *cache, uint32_t class) {
  Bin *bin = &cache->bins[class];
  uint32_t count = count_in(bin);
  if (count == 0) return;
  Slot *bottom = slot_at(&bin->bottom);
  set(&bin->bottom, bottom + count);
  shelves_return(class, bottom, count);
}

// Gives a bin room for `depth` slots, and opens it. It holds fewer than that.
static void reshape(Cache *cache, uint32_t class, uint32_t depth) {
  Bin *bin = &cache->bins[class];
  Slot *old = cache->slots[class];
  uint32_t old_depth = cache->depths[class];
  bool fits = old && order_for(depth * sizeof(Slot)) == order_for(old_depth * sizeof(Slot));
  Slot *slots = fits ? old : supply_take_record(depth * sizeof(Slot));
  if (!slots) return;
  uint32_t count = count_in(bin);
  if (count != 0) memmove(slots, slot_at(&bin->bottom), count * sizeof(Slot));
  if (old && !fits) supply_give_record(old, old_depth * sizeof(Slot));

  size_t more = (size_t)(depth - (is_open(bin) ? old_depth : 0)) * slot_size(class);
  cache->granted += more;
  all_granted += more;
  cache->slots[class] = slots;
  cache->depths[class] = (uint16_t)depth;
  set(&bin->bottom, slots);
  set(&bin->floor, slots);
  set(&bin->top, slots + count);
  set(&bin->end, slots + depth);
}

// A bin starts shallow, and doubles at each miss. One that was closed opens at half its depth.
static void deepen(Cache *cache, uint32_t class, size_t spare) {
  Bin *bin = &cache->bins[class];
  uint32_t depth = cache->depths[class];
  atomic_store_explicit(&cache->was_used, true, RELAXED);
  if (is_open(bin)) {
    uint32_t deeper = (uint32_t)smaller(2 * depth, deepest(class));
    if (deeper > depth && (deeper - depth) * slot_size(class) <= spare) {
      reshape(cache, class, deeper);
    }
    return;
  }
  empty_bin(cache, class);
  depth = (uint32_t)smaller(larger(depth / 2, 2), spare / slot_size(class));
  if (depth != 0) reshape(cache, class, depth);
}

bool cache_refill(Cache *cache, uint32_t class, size_t spare, Slot *slot) {
  Bin *bin = &cache->bins[class];
  lock(&cache->lock);
  atomic_store_explicit(&bin->top, bin->top + (intptr_t)sizeof(Slot), RELAXED);
  deepen(cache, class, spare);
  uint32_t count = 0;
  if (is_open(bin)) {
    Slot *slots = cache->slots[class];
    count = shelves_take(class, slots, (cache->depths[class] + 1U) / 2);
    if (count != 0) *slot = slots[count - 1];
    if (count != 0) set(&bin->top, slots + count - 1);
  } else {
    count = shelves_take(class, slot, 1);
  }
  unlock(&cache->lock);
  return count != 0;
}

// The older half goes: the newer is more likely to be in the processor's cache.
void cache_flush(Cache *cache, uint32_t class, size_t spare, Slot slot) {
  Bin *bin = &cache->bins[class];
  lock(&cache->lock);
  deepen(cache, class, spare);
  if (is_open(bin) && slot_at(&bin->top) == slot_at(&bin->end)) {
    Slot *slots = cache->slots[class];
    uint32_t kept = cache->depths[class] / 2U;
    uint32_t count = cache->depths[class] - kept;
    shelves_put(class, slots, count);
    memcpy(slots, slots + count, kept * sizeof(Slot));
    set(&bin->top, slots + kept);
  }
  if (!bin_push(bin, slot)) shelves_put(class, &slot, 1);
  unlock(&cache->lock);
}

void cache_close(Cache *cache) {
  for (uint32_t class = 1; class < CLASSES; class ++) {
    if (!is_open(&cache->bins[class])) continue;
    atomic_store_explicit(&cache->bins[class].floor, INTPTR_MAX, RELAXED);
    atomic_store_explicit(&cache->bins[class].end, 0, RELAXED);
  }
  all_granted -= atomic_exchange(&cache->granted, 0);
}

void cache_empty(Cache *cache) {
  for (uint32_t class = 1; class < CLASSES; class ++) empty_bin(cache, class);
}

void cache_dismantle(Cache *cache) {
  for (uint32_t class = 1; class < CLASSES; class ++) {
    Slot *slots = cache->slots[class];
    if (slots) supply_give_record(slots, cache->depths[class] * sizeof(Slot));
  }
}

// Its thread may be between the stores of a reshape, so a count that cannot be right is left out.
size_t cache_bytes(const Cache *cache) {
  size_t bytes = 0;
  for (uint32_t class = 1; class < CLASSES; class ++) {
    uint32_t count = count_in(&cache->bins[class]);
    if (count <= deepest(class)) bytes += (size_t)count * slot_size(class);
  }
  return bytes;
}

size_t cache_all_granted(void) { return atomic_load_explicit(&all_granted, RELAXED); }
