#define _GNU_SOURCE
#include "caches.h"

#include <pthread.h>

enum {
  // The C library frees a few blocks after a thread's destructors have run. A cache that was made
  // for those would never be given back.
  CALLS_BEFORE_CACHE = 8,
  // The sum is bounded by this many bytes, plus a share of the heap; and by a share of the limit.
  LEAST_BUDGET = 4 << 20,
  HEAP_SHARE = 8,
  LIMIT_SHARE = 16,
  // What the heap has beyond a small one's size is added to this: a large heap can afford slots
  // that are used more seldom.
  LEAST_WORTH = 256 << 10,
  SMALL_HEAP = 16 << 20,
  // When the sum is at its bound, one miss in so many looks for a cache that is not being used.
  MISSES_PER_SEARCH = 32,
  // Many busy threads turn the ring about once for each miss of their own, so one lap proves
  // little.
  IDLE_LAPS = 16,
};

static Cache no_cache;
_Thread_local Cache *thread_cache = &no_cache;
_Atomic uint8_t classes_by_size[LARGEST_SLOT / SMALLEST_SLOT + 1];

static _Thread_local int64_t calls_without_cache;
static _Thread_local uint32_t misses_at_bound;

static Lock ring_lock;
static Cache *ring;    // of all caches; it turns as they are searched
static Cache *parked;  // those of them whose threads have ended
static _Atomic size_t count;
static uint32_t threads_in_lane[LANES];
static pthread_key_t ending;
static bool has_started, has_key;

// ---- Start and end ----

// It waits for the next new thread, with its slots and its depths, until the caches are emptied.
static void park_cache(void *own) {
  Cache *cache = own;
  thread_cache = &no_cache;
  calls_without_cache = INT64_MIN;
  lock(&ring_lock);
  cache->next_parked = parked;
  parked = cache;
  unlock(&ring_lock);
}

// Under the ring's lock.
static void end_cache(Cache *cache) {
  cache->previous->next = cache->next;
  cache->next->previous = cache->previous;
  if (ring == cache) ring = cache->next != cache ? cache->next : NULL;
  count--;
  threads_in_lane[cache->lane]--;
  cache_close(cache);
  cache_empty(cache);
  cache_dismantle(cache);
  supply_give_record(cache, sizeof *cache);
}

// The first of the emptiest, so that a thread takes over the lane of one that has ended.
static uint8_t join_lane(void) {
  uint32_t best = 0;
  for (uint32_t lane = 1; lane < LANES; lane++) {
    if (threads_in_lane[lane] < threads_in_lane[best]) best = lane;
  }
  threads_in_lane[best]++;
  return (uint8_t)best;
}

static void start_process(void) {
  has_started = true;
  has_key = pthread_key_create(&ending, park_cache) == 0;
  for (uint32_t step = 0; step < sizeof classes_by_size; step++) {
    atomic_store_explicit(&classes_by_size[step], (uint8_t)class_of(step * SMALLEST_SLOT), RELAXED);
  }
}

static Cache *new_cache(void) {
  Cache *cache = supply_take_record(sizeof *cache);
  if (!cache) return NULL;
  memset(cache, 0, sizeof *cache);
  lock(&ring_lock);
  if (!has_started) start_process();
  cache->next = ring ? ring : cache;
  cache->previous = ring ? ring->previous : cache;
  cache->previous->next = cache->next->previous = cache;
  if (!ring) ring = cache;
  count++;
  cache->lane = join_lane();
  unlock(&ring_lock);
  return cache;
}

// If the thread's end cannot be heard of, its cache stays, and is emptied like any that is idle.
static void start_cache(void) {
  lock(&ring_lock);
  Cache *cache = parked;
  if (cache) parked = cache->next_parked;
  unlock(&ring_lock);
  if (!cache && !(cache = new_cache())) return;
  thread_cache = cache;
  caches_count_frees(0);
  if (has_key && pthread_setspecific(ending, cache) != 0) park_cache(cache);
}

static void count_call_without_cache(void) {
  if (++calls_without_cache >= CALLS_BEFORE_CACHE) start_cache();
}

// ---- Taking from other threads ----

// Takes the caches from `first` on. Where the system has no barrier, each stays closed until its
// own thread next calls, and empties it.
static void empty_caches(Cache *first, size_t how_many) {
  Cache *cache = first;
  bool has_others = false;
  for (size_t done = 0; done < how_many; done++, cache = cache->next) {
    cache->is_taken = (cache->granted != 0 || cache_bytes(cache) != 0) && try_lock(&cache->lock);
    if (cache->is_taken) cache_close(cache);
    has_others |= cache->is_taken && cache != thread_cache;
  }
  bool is_fenced = has_others && pages_fence_all_threads();
  cache = first;
  for (size_t done = 0; done < how_many; done++, cache = cache->next) {
    if (!cache->is_taken) continue;
    if (is_fenced || cache == thread_cache) cache_empty(cache);
    unlock(&cache->lock);
  }
}

void caches_empty(void) {
  lock(&ring_lock);
  for (Cache *cache = NULL; (cache = parked) != NULL; end_cache(cache)) parked = cache->next_parked;
  empty_caches(ring, count);
  unlock(&ring_lock);
  shelves_empty();
}

void caches_empty_own(void) {
  if (thread_cache == &no_cache) return;
  lock(&thread_cache->lock);
  cache_drain(thread_cache);
  unlock(&thread_cache->lock);
  shelves_empty();
}

// Empties the next cache that has not been used for some laps of the ring.
static void take_from_idle_cache(void) {
  if (!try_lock(&ring_lock)) return;
  for (size_t left = smaller(count, MISSES_PER_SEARCH); left > 0; left--) {
    Cache *cache = ring;
    ring = cache->next;
    if (cache->granted == 0 || cache == thread_cache) continue;
    if (atomic_fetch_add_explicit(&cache->idle_laps, 1, RELAXED) < IDLE_LAPS) continue;
    empty_caches(cache, 1);
    break;
  }
  unlock(&ring_lock);
}

static Grant grant(void) {
  size_t budget = smaller(LEAST_BUDGET + supply_used() / HEAP_SHARE, supply_limit() / LIMIT_SHARE);
  size_t spare = budget - smaller(budget, cache_all_granted());
  if (spare < LARGEST_SLOT && misses_at_bound++ % MISSES_PER_SEARCH == 0) take_from_idle_cache();
  return (Grant){spare, LEAST_WORTH + supply_used() - smaller(supply_used(), SMALL_HEAP)};
}

// ---- Misses ----

bool caches_refill(uint32_t size_class, Slot *slot) {
  if (thread_cache != &no_cache) return cache_refill(thread_cache, size_class, grant(), slot);
  count_call_without_cache();
  return shelves_take(0, size_class, slot, 1) != 0;
}

void caches_flush(uint32_t size_class, Slot slot) {
  if (thread_cache != &no_cache) {
    cache_flush(thread_cache, size_class, grant(), slot);
  } else {
    count_call_without_cache();
    shelves_return(size_class, &slot, 1);
  }
}

void caches_count_frees(int32_t frees) {
  if (thread_cache == &no_cache) return;
  thread_cache->calls_at_look = cache_calls(thread_cache) + (uint32_t)frees;
  thread_cache->frees_until_look = frees;
  atomic_store_explicit(&thread_cache->idle_laps, 0, RELAXED);
}

// The owner counts down with plain instructions, so this store is lost if it meets one of them.
__attribute__((no_sanitize("thread"))) static void end_count(Cache *cache) {
  *(volatile int32_t *)&cache->frees_until_look = 0;
}

void caches_end_counts(void) {
  lock(&ring_lock);
  Cache *cache = ring;
  for (size_t left = count; left > 0; left--, cache = cache->next) end_count(cache);
  unlock(&ring_lock);
}

size_t caches_bytes(void) {
  size_t bytes = 0;
  lock(&ring_lock);
  Cache *cache = ring;
  for (size_t left = count; left > 0; left--, cache = cache->next) bytes += cache_bytes(cache);
  unlock(&ring_lock);
  return bytes;
}

size_t caches_count(void) { return count; }

void caches_each_lock(void (*visit)(Lock *)) { visit(&ring_lock); }
