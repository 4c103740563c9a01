// One malloc and one free, from the top. The common case of each is here, and calls.c has the rest.

#ifndef HEAPSMITH_MALLOC_CALLS_H
#define HEAPSMITH_MALLOC_CALLS_H

#include "upkeep.h"

#define ALWAYS_INLINE static inline __attribute__((always_inline))
#define UNLIKELY(condition) __builtin_expect(!!(condition), 0)

#define LARGEST_BLOCK ((size_t)PTRDIFF_MAX)

// Each of these returns NULL, with ENOMEM, if there is no room.
void *allocate_after_miss(size_t size);
void *allocate_large(size_t size, size_t alignment, bool zeroed);
void *reallocate(void *block, size_t size);

// Each of these aborts unless the block is live.
void release_large(void *block, const char *call);
size_t usable_size(const char *call, const void *block);

void release_after_miss(uint32_t size_class, Slot slot);
_Noreturn void refuse_block(const char *call, const void *address);

// size <= LARGEST_SLOT.
ALWAYS_INLINE uint32_t quick_class_of(size_t size) {
  size_t step = (size + SMALLEST_SLOT - 1) / SMALLEST_SLOT;
  return atomic_load_explicit(&classes_by_size[step], RELAXED);
}

ALWAYS_INLINE void *hand_out(Slot slot) {
  __atomic_store_n((uint8_t *)slot.state, LIVE, __ATOMIC_RELAXED);
  return (void *)slot.block;
}

ALWAYS_INLINE void *allocate(size_t size) {
  if (UNLIKELY(size > LARGEST_SLOT)) return allocate_large(size, 1, false);
  Slot slot;
  if (!bin_pop(&thread_cache->bins[quick_class_of(size)], &slot)) return allocate_after_miss(size);
  return hand_out(slot);
}

// Whether the address is the start of a slot, live or not.
ALWAYS_INLINE bool find_state(const void *block, uint32_t *size_class, uint8_t **state) {
  uintptr_t address = (uintptr_t)block;
  if (UNLIKELY(!is_in_region(address))) return false;
  const Page *page = page_of(address);
  uint32_t index = 0;
  if (UNLIKELY(!find_slot(page, address % PAGE, &index))) return false;
  *size_class = page->kind;
  *state = (uint8_t *)page->states + index;
  return true;
}

// The exchange is the whole check: of any frees of one block, from any threads, one finds it live.
ALWAYS_INLINE uint8_t exchange_for_cached(uint8_t *state) {
  if (!is_alone()) return __atomic_exchange_n(state, CACHED, __ATOMIC_RELAXED);
  uint8_t before = *state;
  *state = CACHED;
  return before;
}

ALWAYS_INLINE void release_slot(const char *call, void *block, uint32_t size_class,
                                uint8_t *state) {
  if (UNLIKELY(exchange_for_cached(state) != LIVE)) refuse_block(call, block);
  Cache *cache = thread_cache;
  Slot slot = {(uintptr_t)block, (uintptr_t)state};
  if (!bin_push(&cache->bins[size_class], slot)) {
    release_after_miss(size_class, slot);
  } else if (UNLIKELY(--cache->frees_until_look < 0)) {
    upkeep_look_after_frees();
  }
}

ALWAYS_INLINE void release(const char *call, void *block) {
  uint32_t size_class = 0;
  uint8_t *state = NULL;
  if (find_state(block, &size_class, &state)) {
    release_slot(call, block, size_class, state);
  } else if (block) {
    release_large(block, call);
  }
}

#endif
