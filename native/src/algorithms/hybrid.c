// Pages of slots for small blocks, segregated fit for the rest, and in front of both a cache of
// freed blocks for each class of size. Most calls only push or pop one, and flip a bit of the live
// map. hybrid_layout.h has the picture. Twin: Hybrid.java.

#include "hybrid_inspection.h"
#include "hybrid_pages.h"
#include "rules.h"

// A coarse request may take a cached block of the next two classes up. With one, more blocks are
// carved while others idle; a third measures no better.
enum { CLASSES_TRIED = 3 };

DEFINE_SHARED_CALLS(heapsmith_hybrid_calls)

ALWAYS_INLINE uint64_t tag_for(uint64_t request) { return request > LARGEST_SLOT ? TAG : 0; }

ALWAYS_INLINE uint64_t class_for(uint64_t request) {
  return (request + tag_for(request) + GRANULE - 1) / GRANULE;
}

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

#define HAS_QUICK_PATH

ALWAYS_INLINE bool is_cached(const Heap *heap, uint64_t request) {
  uint64_t class = class_for(request);
  return LIKELY(request - 1 < LARGEST_EXACT) && LIKELY(can_pop(heap, class, class * GRANULE));
}

ALWAYS_INLINE Offset take_cached(Heap *heap, uint64_t request) {
  uint64_t class = class_for(request);
  return pop(heap, class, class * GRANULE - tag_for(request));
}

NEVER_INLINE Offset take_tagged(Heap *heap, uint32_t size, uint32_t alignment) {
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
  return block;
}

// With no room for a page, a small request takes a tagged block, or else any slot that holds it.
NEVER_INLINE Offset take_small(Heap *heap, uint32_t request) {
  uint32_t class = max((uint32_t)class_for(request), 1);
  bool refilled = refill_from_open_page(heap, class) || refill_from_new_page(heap, class);
  if (refilled && is_cached(heap, request)) return take_cached(heap, request);
  Offset block = take_tagged(heap, block_size_for(request), 1);
  for (uint32_t size = class * GRANULE; block == NONE && size <= LARGEST_SLOT; size += GRANULE) {
    if (refill_from_open_page(heap, size / GRANULE) && is_cached(heap, size))
      block = take_cached(heap, size);
  }
  return block;
}

ALWAYS_INLINE bool is_cached_coarse(const Heap *heap, uint64_t request) {
  uint32_t size = (uint32_t)request + TAG;
  return request > LARGEST_EXACT && request <= LARGEST_CLASS - TAG &&
         can_pop(heap, coarse_class(size), round_to_class(size));
}

ALWAYS_INLINE Offset take_cached_coarse(Heap *heap, uint64_t request) {
  uint32_t size = (uint32_t)request + TAG;
  return pop(heap, coarse_class(size), round_to_class(size) - TAG);
}

// With no room for the class's full size, there may still be room for the size itself.
NEVER_INLINE Offset take_coarse(Heap *heap, uint32_t size) {
  uint32_t larger = size;
  for (uint32_t tried = 0; tried < CLASSES_TRIED && is_coarse(larger); tried++) {
    if (is_cached_coarse(heap, larger - TAG)) return take_cached_coarse(heap, larger - TAG);
    larger = round_to_class(larger) + GRANULE;
  }
  Offset block = take_tagged(heap, round_to_class(size), 1);
  return block != NONE ? block : take_tagged(heap, size, 1);
}

ALWAYS_INLINE Offset take(Heap *heap, uint32_t request, uint32_t alignment) {
  uint32_t size = block_size_for(request);
  if (alignment > GRANULE) return take_tagged(heap, size, alignment);
  if (is_cached(heap, request)) return take_cached(heap, request);
  if (request <= LARGEST_SLOT) return take_small(heap, request);
  return is_coarse(size) ? take_coarse(heap, size) : take_tagged(heap, size, 1);
}

static heapsmith_block quick_allocate(Heap *heap, size_t request) {
  if (is_cached(heap, request)) return take_cached(heap, request);
  if (is_cached_coarse(heap, request)) return take_cached_coarse(heap, request);
  return shared_allocate(heap, request);
}

NEVER_INLINE bool release_inexact(Heap *heap, Offset block, uint32_t size) {
  uint32_t class = tagged_class(size);
  if (class != 0) {
    push(heap, block, class);
  } else {
    merge_and_free(heap, block);
  }
  return true;
}

ALWAYS_INLINE bool release_live(Heap *heap, uint64_t block) {
  uint64_t class = slot_class(heap, block);
  clear_live(heap, block);
  if (LIKELY(class != 0)) {
    count_released(heap, class * GRANULE);
  } else {
    class = peek(heap, block - TAG) / GRANULE;
    count_released(heap, class * GRANULE - TAG);
    if (UNLIKELY(class <= SLOT_CLASSES || class > EXACT_CLASSES)) {
      return release_inexact(heap, (Offset)block, (uint32_t) class * GRANULE);
    }
  }
  push(heap, block, class);
  return true;
}

static bool quick_free(Heap *heap, heapsmith_block block) {
  return LIKELY(is_live(heap, block)) ? release_live(heap, block) : block == NONE;
}

static bool release(Heap *heap, Offset block) { return quick_free(heap, block); }

ALWAYS_INLINE bool resize(Heap *heap, Offset block, uint32_t request) {
  uint32_t class = slot_class(heap, block);
  if (class != 0) return request <= class * GRANULE;
  uint32_t old_size = size_of(heap, block);
  uint32_t size = block_size_for(request);
  // Splitting off a sliver would only take the block out of its class.
  if (size <= old_size && size >= old_size - old_size / 8) return true;
  if (!resize_in_place(heap, block, size)) return false;
  touch_up_to(heap, block + size);
  count_released(heap, old_size);
  count_taken(heap, size);
  return true;
}

// A slot can never grow in place, so it moves straight into a cached block. Returns NONE, with
// nothing done, unless the block is a live slot and that is all it takes.
ALWAYS_INLINE Offset reallocate_slot(Heap *heap, heapsmith_block block, size_t request) {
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
  Offset moved = reallocate_slot(heap, block, request);
  return moved != NONE ? moved : shared_reallocate(heap, block, request);
}

ALWAYS_INLINE uint32_t usable_size(const Heap *heap, Offset block) {
  if (!is_live(heap, block)) return 0;
  uint32_t class = slot_class(heap, block);
  return class != 0 ? class * GRANULE : size_of(heap, block) - TAG;
}

const Algorithm heapsmith_hybrid_calls = {
    .allocate = quick_allocate,
    .free = quick_free,
    .reallocate = quick_reallocate,
    .name = "hybrid",
    .smallest_region = 4096,
    .region_alignment = GRANULE,
    .lay_out = lay_out,
    .format = format_tags,
    .take = take,
    .resize = resize,
    .release = release,

    .usable_size = usable_size,
    .empty_caches = empty_caches,
    .walk = walk,
    .check = check,
};
