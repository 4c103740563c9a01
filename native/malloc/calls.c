#include "calls.h"

#include <errno.h>

#include "background.h"
#include "giants.h"

enum {
  // At the limit, other threads may take the room that this one has made, again and again.
  MOST_TRIES = 100,
  // A block that outgrows its place at this size becomes a giant, and is never copied again.
  GROWS_TO_GIANT = 4 << 20,
  // Up to this, a loop copies sooner than memcpy starts.
  SHORT_COPY = 128,
};

static void *refuse(void) {
  errno = ENOMEM;
  return NULL;
}

// The one answer to a refusal: empty the caches and give back every idle page. Returns whether the
// request is worth making again.
static bool make_room(size_t size, uint32_t tries) {
  if (size > supply_limit() || tries >= MOST_TRIES) return false;
  size_t gone = upkeep_trim();
  return tries == 0 || (gone != 0 && supply_used() + size <= supply_limit()) ||
         (supply_limit() != SIZE_MAX && supply_used() + size <= supply_limit() / 4 * 3);
}

static void after_taking(void) {
  upkeep_after_taking();
  background_wake();
}

__attribute__((noinline)) void *allocate_after_miss(size_t size) {
  uint32_t size_class = class_of((uint32_t)size);
  Slot slot;
  bool is_found = caches_refill(size_class, &slot);
  for (uint32_t tries = 0; !is_found; tries++) {
    if (!make_room(size, tries)) return refuse();
    is_found = shelves_take(thread_cache->lane, size_class, &slot, 1) != 0;
  }
  after_taking();
  return hand_out(slot);
}

static void *take_pages(size_t size, size_t alignment, bool has_grown, bool zeroed) {
  bool is_giant = alignment > LARGEST_RUN || size > LARGEST_RUN - alignment ||
                  (has_grown && size >= GROWS_TO_GIANT);
  void *block =
      is_giant ? giants_take(size, alignment, zeroed) : supply_take_large(size, alignment, zeroed);
  after_taking();
  return block;
}

__attribute__((noinline)) void *allocate_large(size_t size, size_t alignment, bool zeroed) {
  if (size > LARGEST_BLOCK) return refuse();
  void *block = NULL;
  for (uint32_t tries = 0; !(block = take_pages(size, alignment, false, zeroed)); tries++) {
    if (!make_room(size, tries)) return refuse();
  }
  return block;
}

__attribute__((noinline)) void release_after_miss(uint32_t size_class, Slot slot) {
  caches_flush(size_class, slot);
  upkeep_look_after_frees();
}

__attribute__((noinline)) void release_large(void *block, const char *call) {
  if (!(is_in_region((uintptr_t)block) && supply_give_large(block)) && !giants_give(block)) {
    refuse_block(call, block);
  }
  upkeep_look_after_frees();
}

__attribute__((noinline, cold)) void refuse_block(const char *call, const void *address) {
  Cause cause = is_in_region((uintptr_t)address) ? supply_diagnose(address) : FOREIGN;
  if (cause == FOREIGN) cause = giants_diagnose(address);
  report_bad_block(call, address, cause);
}

// A giant may lie in the addresses that a small region leaves unused.
ALWAYS_INLINE bool is_run(const void *block) {
  uintptr_t address = (uintptr_t)block;
  return is_in_region(address) && address % PAGE == 0 && page_of(address)->kind == LARGE;
}

ALWAYS_INLINE size_t size_of_pages(const char *call, const void *block) {
  size_t size =
      is_run(block) ? (size_t)page_of((uintptr_t)block)->length * PAGE : giants_size(block);
  if (size == 0) refuse_block(call, block);
  return size;
}

static inline size_t size_of_slot(const char *call, const void *block, uint32_t size_class,
                                  const uint8_t *state) {
  if (UNLIKELY(__atomic_load_n(state, __ATOMIC_RELAXED) != LIVE)) refuse_block(call, block);
  return slot_sizes[size_class];
}

size_t usable_size(const char *call, const void *block) {
  uint32_t size_class = 0;
  uint8_t *state = NULL;
  return find_state(block, &size_class, &state) ? size_of_slot(call, block, size_class, state)
                                                : size_of_pages(call, block);
}

// Returns NULL if the block has to be copied.
static void *resize_pages(void *block, size_t old, size_t size) {
  void *resized = NULL;
  if (is_run(block)) {
    resized = size <= LARGEST_RUN && supply_resize_large(block, size) ? block : NULL;
  } else if (size >= GROWS_TO_GIANT) {
    // Each step is a system call, so it grows by an eighth at least.
    if (size > old) resized = giants_resize(block, larger(size, old + old / 8));
    if (!resized) resized = giants_resize(block, size);
  }
  after_taking();
  return resized;
}

// A block that has grown is likely to grow again. A quarter more keeps the copying linear. Spare
// pages cost nothing until they are touched, but a slot's spare bytes do, so a slot gets them only
// if it grows by short steps.
static void *allocate_to_grow(size_t old, size_t size) {
  size_t roomy = larger(size, old + old / 4);
  if (size <= LARGEST_SLOT) {
    return allocate(size - old <= larger(SHORT_COPY, old / 16) ? smaller(roomy, LARGEST_SLOT)
                                                               : size);
  }
  void *block = take_pages(roomy, 1, true, false);
  return block ? block : allocate_large(size, 1, false);
}

__attribute__((noinline)) static void *move(void *block, size_t old, size_t size) {
  if (size == 0) {
    release("realloc", block);
    return NULL;
  }
  if (size > LARGEST_BLOCK) return refuse();
  if (size > LARGEST_SLOT && old > LARGEST_SLOT) {
    void *resized = resize_pages(block, old, size);
    if (!resized && size > old && supply_used() + size > supply_limit() && make_room(size, 0)) {
      resized = resize_pages(block, old, size);
    }
    if (resized) return resized;
  }
  void *moved = size > old ? allocate_to_grow(old, size) : allocate(size);
  if (!moved) return size < old ? block : NULL;
  memcpy(moved, block, smaller(old, size));
  release("realloc", block);
  return moved;
}

// The usual move, of a short string or array that has grown.
__attribute__((noinline)) static void *grow_slot(void *block, size_t old, size_t size,
                                                 uint32_t size_class, uint8_t *state) {
  uint8_t *moved = allocate(larger(size, old + old / 4));
  if (!moved) return NULL;
  for (size_t at = 0; at < old; at += SMALLEST_SLOT) {
    __builtin_memcpy(moved + at, (uint8_t *)block + at, SMALLEST_SLOT);
  }
  release_slot("realloc", block, size_class, state);
  return moved;
}

// A block stays as it is while that wastes little.
__attribute__((noinline)) void *reallocate(void *block, size_t size) {
  uint32_t size_class = 0;
  uint8_t *state = NULL;
  if (!find_state(block, &size_class, &state)) {
    size_t old = size_of_pages("realloc", block);
    return size <= old && old - size <= old / 4 ? block : move(block, old, size);
  }
  size_t old = size_of_slot("realloc", block, size_class, state);
  if (size - 1 < old && 2 * size + SMALLEST_SLOT >= old) return block;
  return size - 1 < SHORT_COPY && size > old ? grow_slot(block, old, size, size_class, state)
                                             : move(block, old, size);
}
