// Threads that come and go make every kind of call on blocks that they pass among themselves. Each
// block is checked for its own bytes. Threads trim, and sleep so that others take their caches.
// Under HEAPSMITH_LIMIT, they also fill the heap until it refuses.
// usage: stress_test [SEED [STEPS]]

#include "testing.h"

enum { THREADS = 12, GENERATIONS = 4, KEPT = 200 };

typedef struct {
  size_t size;
  uint8_t bytes[];
} Block;

static Block *_Atomic passed[500];
static size_t steps = 10000;
static bool has_limit;
static _Atomic size_t refusals;

static void *refused(void) {
  CHECK(has_limit && errno == ENOMEM);
  refusals++;
  return NULL;
}

static size_t any_size(uint64_t *state) {
  uint32_t roll = next_random(state) % 1000;
  size_t most = roll < 900 ? 300 : 5000;
  if (roll >= 990) most = roll < 996 ? 100 * KIB : 700 * KIB;
  return sizeof(Block) + next_random(state) % most;
}

static uint8_t byte_for(size_t size) { return (uint8_t)(size % 255 + 1); }

static Block *signed_block(Block *block, size_t size) {
  if (!block) return refused();
  CHECK(malloc_usable_size(block) >= size);
  block->size = size;
  memset(block->bytes, byte_for(size), size - sizeof(Block));
  return block;
}

static Block *checked(Block *block, size_t at_most) {
  if (!block) return NULL;
  size_t size = block->size < at_most ? block->size : at_most;
  CHECK(is_all(block->bytes, size - sizeof(Block), byte_for(block->size)));
  return block;
}

static Block *new_block(uint64_t *state) {
  size_t size = any_size(state);
  uint32_t roll = next_random(state) % 16;
  if (roll > 1) return signed_block(malloc(size), size);
  size_t alignment = roll == 0 ? 1 : (size_t)32 << next_random(state) % 15;
  Block *block = roll == 0 ? calloc(1, size) : aligned_alloc(alignment, size);
  CHECK((uintptr_t)block % alignment == 0 && (!block || roll != 0 || is_all(block, size, 0)));
  return signed_block(block, size);
}

static void resize(Block **place, size_t size) {
  Block *resized = realloc(*place, size);
  if (resized) {
    *place = signed_block(*place ? checked(resized, size) : resized, size);
  } else {
    refused();
  }
}

// Large blocks, and giants among them. Only their first words are written.
static void take_much(uint64_t *state) {
  void *last = NULL;
  for (size_t count = 0; has_limit || count < 2; count++) {
    void **block = malloc((size_t)64 * KIB << next_random(state) % 11);
    if (!block) {
      refused();
      break;
    }
    *block = last;
    last = block;
  }
  void *grown = last ? realloc(last, 9 * MIB) : NULL;
  free_chain(grown ? grown : last);
}

static void *work(void *seed) {
  uint64_t state = (uintptr_t)seed;
  Block *kept[KEPT] = {0};
  for (size_t step = 0; step < steps; step++) {
    Block **place = &kept[next_random(&state) % KEPT];
    uint32_t roll = next_random(&state) % 4000;
    if (roll < 2000) {
      free(checked(*place, SIZE_MAX));
      *place = new_block(&state);
    } else if (roll < 3400) {
      *place = atomic_exchange(&passed[next_random(&state) % COUNT(passed)], *place);
    } else if (roll < 3994) {
      resize(place, any_size(&state));
    } else if (roll < 3996) {
      take_much(&state);
    } else if (roll < 3997) {
      CHECK(mallinfo2().arena > 0);
    } else if (roll < 3999) {
      CHECK(usleep(15000) == 0);
    } else {
      malloc_trim(0);
    }
  }
  for (size_t at = 0; at < KEPT; at++) free(checked(kept[at], SIZE_MAX));
  return NULL;
}

static size_t live_bytes(void) {
  struct mallinfo2 info = mallinfo2();
  return info.uordblks + info.hblkhd;
}

int main(int argc, char **argv) {
  size_t seed = argc > 1 ? strtoul(argv[1], NULL, 10) : 1;
  if (argc > 2) steps = strtoul(argv[2], NULL, 10);
  has_limit = getenv("HEAPSMITH_LIMIT") != NULL;
  size_t before = live_bytes();
  pthread_t threads[THREADS];
  for (size_t at = 0; at < (size_t)THREADS * (GENERATIONS + 1); at++) {
    if (at >= THREADS) join(threads[at % THREADS]);
    if (at < (size_t)THREADS * GENERATIONS)
      threads[at % THREADS] = start(work, (void *)(seed * 1000 + at));
  }
  for (size_t at = 0; at < COUNT(passed); at++) free(checked(passed[at], SIZE_MAX));
  CHECK(has_limit == (refusals != 0));
  // The C library keeps a little for each stack that it has cached.
  CHECK(live_bytes() <= before + (size_t)THREADS * (IS_OLD_GLIBC ? 800 : 400));
}
