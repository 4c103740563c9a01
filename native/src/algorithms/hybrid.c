// Pages of slots for small blocks, segregated fit for the rest, and in front of both a cache of
// freed blocks for each exact size. Most calls only push or pop one, and flip a bit of the live
// map. hybrid_layout.h has the picture. Twin: Hybrid.java.

#include "hybrid_inspection.h"
#include "hybrid_pages.h"

ALWAYS_INLINE uint64_t tag_for(uint64_t request) { return request > LARGEST_SLOT ? TAG : 0; }

// Size 0 has class 0, whose cache is always empty.
ALWAYS_INLINE uint64_t class_for(uint64_t request) {
  return (request + tag_for(request) + GRANULE - 1) / GRANULE;
}

// One test finds both an empty cache and a link that a stray write has sent out of the heap.
ALWAYS_INLINE bool can_pop(const Heap *heap, uint64_t class) {
  uint64_t distance = (uint32_t)(peek(heap, cache_of(class)) - heap->first);
  return distance + class * GRANULE <= heap->span;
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
  return LIKELY(request <= LARGEST_EXACT) && LIKELY(can_pop(heap, class_for(request)));
}

ALWAYS_INLINE Offset take_cached(Heap *heap, uint64_t request) {
  uint64_t class = class_for(request);
  return pop(heap, class, class * GRANULE - tag_for(request));
}

// A range's cache holds blocks of mixed sizes. All of those in the next range are large enough.
ALWAYS_INLINE Offset take_from_range(Heap *heap, uint32_t size) {
  uint32_t class = range_class(size);
  Offset block = peek(heap, cache_of(class));
  if (block == NONE || size_of(heap, block) < size) block = peek(heap, cache_of(++class));
  return is_on_map(heap, block) ? pop(heap, class, size_of(heap, block) - TAG) : NONE;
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
  uint32_t class = (uint32_t)class_for(request);
  bool refilled = refill_from_open_page(heap, class) || refill_from_new_page(heap, class);
  if (refilled && can_pop(heap, class)) return pop(heap, class, (uint64_t) class * GRANULE);
  Offset block = take_tagged(heap, block_size_for(request), 1);
  for (; block == NONE && class <= SLOT_CLASSES; class ++) {
    if (refill_from_open_page(heap, class) && can_pop(heap, class)) {
      block = pop(heap, class, (uint64_t) class * GRANULE);
    }
  }
  return block;
}

static Offset take(Heap *heap, uint32_t request, uint32_t alignment) {
  uint32_t size = block_size_for(request);
  if (alignment > GRANULE) return take_tagged(heap, size, alignment);
  if (is_cached(heap, request)) return take_cached(heap, request);
  if (request <= LARGEST_SLOT) return take_small(heap, request);
  Offset block = is_in_a_range(size) ? take_from_range(heap, size) : NONE;
  return block != NONE ? block : take_tagged(heap, size, 1);
}

static heapsmith_block quick_allocate(Heap *heap, size_t request) {
  if (is_cached(heap, request)) return take_cached(heap, request);
  return heapsmith_shared_allocate(heap, request);
}

NEVER_INLINE bool release_odd_size(Heap *heap, Offset block, uint32_t size) {
  if (is_in_a_range(size)) {
    push(heap, block, range_class(size));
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
      return release_odd_size(heap, (Offset)block, (uint32_t) class * GRANULE);
    }
  }
  push(heap, block, class);
  return true;
}

static bool quick_free(Heap *heap, heapsmith_block block) {
  return LIKELY(is_live(heap, block)) ? release_live(heap, block) : block == NONE;
}

static bool release(Heap *heap, Offset block) { return quick_free(heap, block); }

static bool resize(Heap *heap, Offset block, uint32_t request) {
  uint32_t class = slot_class(heap, block);
  if (class != 0) return request <= class * GRANULE;
  uint32_t old_size = size_of(heap, block);
  uint32_t size = block_size_for(request);
  if (!resize_in_place(heap, block, size)) return false;
  touch_up_to(heap, block + size);
  count_released(heap, old_size);
  count_taken(heap, size);
  return true;
}

// A slot can never grow in place, so it moves straight into a cached block if there is one.
static heapsmith_block quick_reallocate(Heap *heap, heapsmith_block block, size_t request) {
  uint64_t old_size = LIKELY(is_live(heap, block)) ? slot_class(heap, block) * GRANULE : 0;
  if (UNLIKELY(old_size == 0 || request == 0 || !holds(heap, block, old_size))) {
    return heapsmith_shared_reallocate(heap, block, request);
  }
  if (request <= old_size) return block;
  if (!is_cached(heap, request)) return heapsmith_shared_reallocate(heap, block, request);
  Offset moved = take_cached(heap, request);
  for (uint64_t done = 0; done < old_size; done += GRANULE) {
    memmove(heap->base + moved + done, heap->base + block + done, GRANULE);
  }
  release_live(heap, block);
  return moved;
}

static uint32_t usable_size(const Heap *heap, Offset block) {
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
