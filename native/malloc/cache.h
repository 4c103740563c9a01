// A thread's cache: for each class a bin, which is a stack of slots. Any thread frees into its own.
//
//   slots          bottom               top             end
//   | taken by ... | waiting to be used | room          |
//     another thread
//
// The thread pushes and pops with no lock and no barrier. Another thread can still take the slots:
// it closes the bins, has the system put a barrier in every thread, and reads `top`. A pop lowers
// `top` before it looks whether the bin is open, so either the pop fails or the taker sees it.

#ifndef HEAPSMITH_MALLOC_CACHE_H
#define HEAPSMITH_MALLOC_CACHE_H

#include "shelves.h"

// Addresses of slots. An open bin has floor == bottom; a closed one fails every pop and push.
typedef struct {
  _Atomic intptr_t top, floor, end, bottom;
} Bin;

typedef struct Cache {
  Bin bins[CLASSES];
  int32_t frees_until_look;  // at the clock
  uint32_t calls_at_look;    // what cache_calls() will be by then
  Lock lock;                 // held for all but a pop or a push
  uint8_t lane;
  _Atomic uint8_t idle_laps;  // of the search for idle caches, since it was last used
  bool is_taken;              // by the thread that is emptying caches
  _Atomic size_t granted;     // the bytes that its open bins could hold
  struct Cache *next, *previous, *next_parked;
  Slot *slots[CLASSES];
  uint16_t depths[CLASSES];       // how many slots there is room for
  uint16_t last_misses[CLASSES];  // cache_calls() at the time
} Cache;

_Static_assert(sizeof(Cache) <= PAGE, "a cache is one record");

#define RELAXED memory_order_relaxed

// After a failure `top` is left one too low, and cache_refill() mends it.
static inline bool bin_pop(Bin *bin, Slot *slot) {
  intptr_t top = atomic_load_explicit(&bin->top, RELAXED) - (intptr_t)sizeof(Slot);
  atomic_store_explicit(&bin->top, top, RELAXED);
  atomic_signal_fence(memory_order_seq_cst);
  if (__builtin_expect(top < atomic_load_explicit(&bin->floor, RELAXED), 0)) return false;
  *slot = *(Slot *)top;
  return true;
}

static inline bool bin_push(Bin *bin, Slot slot) {
  uintptr_t top = (uintptr_t)atomic_load_explicit(&bin->top, RELAXED);
  if (__builtin_expect(top >= (uintptr_t)atomic_load_explicit(&bin->end, RELAXED), 0)) return false;
  *(Slot *)top = slot;
  atomic_store_explicit(&bin->top, (intptr_t)(top + sizeof(Slot)), memory_order_release);
  return true;
}

// About how many calls it has served; the count wraps round.
static inline uint32_t cache_calls(const Cache *cache) {
  return cache->calls_at_look - (uint32_t)cache->frees_until_look;
}

// How far a bin may deepen.
typedef struct {
  size_t spare;  // the bytes that all caches may still be granted
  size_t worth;  // the most that a slot's size, times the calls between two misses, may be
} Grant;

// For the cache's own thread, after a pop or a push has failed.
bool cache_refill(Cache *cache, uint32_t size_class, Grant grant, Slot *slot);
void cache_flush(Cache *cache, uint32_t size_class, Grant grant, Slot slot);

// For any thread, with the cache's lock held. Between the two, the cache's thread must pass a
// barrier, unless it is the caller.
void cache_close(Cache *cache);
void cache_empty(Cache *cache);

// For its own thread, with the lock held. The bins stay open.
void cache_drain(Cache *cache);

// Gives back the room for slots, of a cache that is empty and whose thread has done with it.
void cache_dismantle(Cache *cache);

// The bytes that wait in it. It takes no lock.
size_t cache_bytes(const Cache *cache);

// The sum of `granted` over all caches.
size_t cache_all_granted(void);

#endif
