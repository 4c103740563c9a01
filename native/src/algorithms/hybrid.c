// Pages of slots for small blocks, segregated fit for the rest, and in front of both a cache of
// freed blocks for each class of size. Most calls only pop or push one, and flip a bit of the live
// map. hybrid_layout.h has the picture. Twin: Hybrid.java.

#include "hybrid_inspection.h"
#include "hybrid_layout.h"
#include "hybrid_refill.h"
#include "hybrid_sweep.h"
#include "rules.h"

enum {
  // A coarse request may take a cached block of this many classes above its own.
  LARGER_CLASSES_TRIED = 4,
  // Copying this much is quicker than splitting a block, and leaves no sliver.
  CHEAP_TO_MOVE = 512,
};

// plugin.c may call is_cached(), take_cached(), take_coarse() and move_slot() itself.
#define HAS_QUICK_PATH

DEFINE_SHARED_CALLS(heapsmith_hybrid_calls)

// ---- A cache ----

// One test finds both an empty cache and a link that a stray write has sent out of the heap.
ALWAYS_INLINE bool can_pop(const Heap *heap, uint64_t class, uint64_t size) {
  uint64_t distance = (uint32_t)(peek(heap, cache_of(class)) - heap->first);
  return distance + size <= heap->span;
}

ALWAYS_INLINE Offset pop(Heap *heap, uint64_t class, uint64_t usable) {
  Offset block = peek(heap, cache_of(class));
  poke(heap, cache_of(class), peek(heap, block));
  set_live(heap, block);
  count_taken(heap, usable);
  return block;
}

ALWAYS_INLINE void push(Heap *heap, uint64_t block, uint64_t class) {
  poke(heap, block, peek(heap, cache_of(class)));
  poke(heap, cache_of(class), (Offset)block);
}

// ---- Allocating: from the request's own cache, or else by its size ----

ALWAYS_INLINE bool is_cached(const Heap *heap, uint64_t request) {
  uint64_t class = class_for(request);
  return LIKELY(request - 1 < LARGEST_EXACT - TAG) && LIKELY(can_pop(heap, class, class * GRANULE));
}

ALWAYS_INLINE Offset take_cached(Heap *heap, uint64_t request) {
  uint64_t class = class_for(request);
  return pop(heap, class, class * GRANULE - tag_for(request));
}

// A coarse cache holds blocks of several sizes, and only its first is looked at. Returns NONE
// unless that fits, in the request's own class or one of so many larger ones.
ALWAYS_INLINE Offset take_coarse(Heap *heap, uint64_t request, uint32_t larger_classes) {
  if (request <= LARGEST_EXACT - TAG || request > LARGEST_COARSE - TAG) return NONE;
  uint32_t size = block_size_for((uint32_t)request);
  for (uint32_t above = 0; above <= larger_classes; above++) {
    uint32_t class = coarse_class(size) + above;
    if (above != 0 && class > CLASSES) break;
    if (!can_pop(heap, class, size)) continue;
    uint32_t found = known_size_of(heap, peek(heap, cache_of(class)));
    if (LIKELY(found >= size)) return pop(heap, class, found - TAG);
  }
  return NONE;
}

// Only here can a call take long: before it refuses, it empties every cache.
NEVER_INLINE Offset take_from_index(Heap *heap, uint32_t size, uint32_t alignment) {
  Offset room = find_room(heap, padded(size, alignment));
  if (UNLIKELY(room == NONE)) {
    empty_caches(heap);
    room = index_find(heap, padded(size, alignment));
    if (room == NONE) return NONE;
  }
  Offset block = carve(heap, room, round_up(room, alignment) - room, size);
  touch_up_to(heap, block + size);
  mark_live(heap, block);
  count_taken(heap, size - TAG);
  reset_floor(heap);
  return block;
}

// With no room to refill its cache, a request takes one tagged block, or else any slot that fits.
NEVER_INLINE Offset take_small(Heap *heap, uint32_t request) {
  uint32_t class = (uint32_t)class_for(request);
  refill(heap, class);
  if (LIKELY(is_cached(heap, request))) return take_cached(heap, request);
  Offset block = take_from_index(heap, block_size_for(request), 1);
  for (uint32_t size = class * GRANULE; block == NONE && size <= LARGEST_SLOT; size += GRANULE) {
    if (refill_from_open_page(heap, size / GRANULE) && is_cached(heap, size)) {
      block = take_cached(heap, size);
    }
  }
  return block;
}

ALWAYS_INLINE Offset take(Heap *heap, uint32_t request, uint32_t alignment) {
  uint32_t size = block_size_for(request);
  if (alignment > GRANULE) return take_from_index(heap, size, alignment);
  if (is_cached(heap, request)) return take_cached(heap, request);
  if (size <= LARGEST_EXACT) return take_small(heap, request);
  Offset block = take_coarse(heap, request, LARGER_CLASSES_TRIED);
  return block != NONE ? block : take_from_index(heap, size, 1);
}

static heapsmith_block quick_allocate(Heap *heap, size_t request) {
  if (is_cached(heap, request)) return take_cached(heap, request);
  Offset block = take_coarse(heap, request, 0);
  return block != NONE ? block : shared_allocate(heap, request);
}

// ---- Freeing: into the block's cache, if it has one ----

NEVER_INLINE bool release_to_index(Heap *heap, Offset block) {
  merge_and_free(heap, block);
  return !is_under_floor(heap) || sweep_under_floor(heap);
}

// Returns true, as the calls that it ends in do.
ALWAYS_INLINE bool release_live(Heap *heap, uint64_t block) {
  uint64_t class = slot_class(heap, block);
  clear_live(heap, block);
  if (LIKELY(class != 0)) {
    count_released(heap, class * GRANULE);
  } else {
    uint32_t size = known_size_of(heap, block);
    count_released(heap, size - TAG);
    class = class_of_tagged(size);
    if (UNLIKELY(class == 0)) return release_to_index(heap, (Offset)block);
  }
  push(heap, block, class);
  return LIKELY(!is_under_floor(heap)) || sweep_under_floor(heap);
}

static bool quick_free(Heap *heap, heapsmith_block block) {
  return LIKELY(is_live(heap, block)) ? release_live(heap, block) : block == NONE;
}

static bool release(Heap *heap, Offset block) { return quick_free(heap, block); }

// ---- Reallocating ----

ALWAYS_INLINE uint32_t usable_size(const Heap *heap, Offset block) {
  if (!is_live(heap, block)) return 0;
  uint32_t class = slot_class(heap, block);
  return class != 0 ? class * GRANULE : size_of(heap, block) - TAG;
}

ALWAYS_INLINE bool resize(Heap *heap, Offset block, uint32_t request) {
  uint32_t class = slot_class(heap, block);
  if (class != 0) return request <= class * GRANULE;
  uint32_t old_size = size_of(heap, block);
  uint32_t size = block_size_for(request);
  // Splitting off a sliver would only take the block out of its class.
  if (size <= old_size && size >= old_size - old_size / 8) return true;
  if (old_size <= CHEAP_TO_MOVE && is_cached(heap, request)) return false;
  if (!resize_in_place(heap, block, size)) return false;
  touch_up_to(heap, block + size);
  count_released(heap, old_size);
  count_taken(heap, size);
  return true;
}

// A slot can never grow in place, so it moves straight into a cached block. Returns NONE, with
// nothing done, unless the block is a live slot and that is all it takes.
ALWAYS_INLINE Offset move_slot(Heap *heap, heapsmith_block block, size_t request) {
  uint64_t class = LIKELY(is_live(heap, block)) ? slot_class(heap, block) : 0;
  uint64_t size = class * GRANULE;
  if (UNLIKELY(class == 0 || class > SLOT_CLASSES || !holds(heap, block, size))) return NONE;
  if (request - 1 < size) return (Offset)block;
  if (!is_cached(heap, request)) return NONE;
  clear_live(heap, block);
  Offset moved = take_cached(heap, request);
  copy_granules(heap, moved, block, size);
  count_released(heap, size);
  push(heap, block, class);
  return moved;
}

static heapsmith_block quick_reallocate(Heap *heap, heapsmith_block block, size_t request) {
  Offset moved = move_slot(heap, block, request);
  return moved != NONE ? moved : shared_reallocate(heap, block, request);
}

const Algorithm heapsmith_hybrid_calls = {
    .allocate = quick_allocate,
    .free = quick_free,
    .reallocate = quick_reallocate,
    .name = "hybrid",
    .smallest_region = 4096,
    .region_alignment = GRANULE,
    .lay_out = lay_out,
    .format = format,
    .take = take,
    .resize = resize,
    .release = release,
    .usable_size = usable_size,
    .empty_caches = empty_caches,
    .walk = walk,
    .check = check,
};
