// Habits of real programs that small benchmarks lack. usage: patterns NAME [SCALE]

#define _GNU_SOURCE
#include <pthread.h>
#include <stdatomic.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static size_t scale = 1;
static _Atomic uint64_t total;

static uint32_t next_random(uint64_t *state) {
  *state = *state * 6364136223846793005U + 1442695040888963407U;
  return (uint32_t)(*state >> 33);
}

// Each doubling from 16 bytes up is as likely as any other.
static size_t any_size(uint64_t *state, uint32_t doublings) {
  size_t least = (size_t)16 << next_random(state) % doublings;
  return least + next_random(state) % least;
}

static void *must(void *block) {
  if (!block) abort();
  return block;
}

static uint8_t *filled(size_t size) { return memset(must(malloc(size)), 1, size); }

static void consume(uint8_t *block, uint64_t *sum) {
  if (block) *sum += block[0];
  free(block);
}

static void on_threads(size_t count, void *(*work)(void *)) {
  pthread_t threads[256];
  for (size_t index = 0; index < count; index++) {
    if (pthread_create(&threads[index], NULL, work, (void *)(index + 1)) != 0) abort();
  }
  for (size_t index = 0; index < count; index++) pthread_join(threads[index], NULL);
}

// Many threads each build up a request's worth of blocks, and drop them all.
static void *serve(void *seed) {
  uint64_t state = (uintptr_t)seed;
  uint64_t sum = 0;
  uint8_t *blocks[400];
  for (size_t request = 0; request < 1000 * scale; request++) {
    size_t count = 1 + next_random(&state) % 400;
    for (size_t at = 0; at < count; at++) blocks[at] = filled(any_size(&state, at % 64 ? 5 : 12));
    for (size_t at = 0; at < count; at++) consume(blocks[at], &sum);
  }
  total += sum;
  return NULL;
}

// Threads replace the entries of one table, so that most frees are of another thread's block.
enum { ENTRIES = 200000 };
static uint8_t *_Atomic *table;

static void *replace_shared(void *seed) {
  uint64_t state = (uintptr_t)seed;
  uint64_t sum = 0;
  for (size_t step = 0; step < 1000000 * scale; step++) {
    uint8_t *block = filled(any_size(&state, 6));
    consume(atomic_exchange(&table[next_random(&state) % (ENTRIES * scale)], block), &sum);
  }
  return NULL;
}

// Threads take turns at a large job, and stay alive afterwards.
enum { RELAY_THREADS = 6 };
static pthread_barrier_t turn_over;

static void *take_turn(void *seed) {
  uint64_t state = (uintptr_t)seed;
  uint64_t sum = 0;
  size_t count = 300000 * scale;
  for (size_t turn = 0; turn < 2 * RELAY_THREADS; turn++) {
    if (turn % RELAY_THREADS + 1 == (uintptr_t)seed) {
      uint8_t **blocks = must(malloc(count * sizeof *blocks));
      for (size_t at = 0; at < count; at++) blocks[at] = filled(any_size(&state, 5));
      for (size_t at = 0; at < count; at++) consume(blocks[at], &sum);
      free(blocks);
    }
    pthread_barrier_wait(&turn_over);
  }
  total += sum;
  return NULL;
}

// Buffers of 16 bytes to 8 MiB come and go.
static void *replace_buffers(void *seed) {
  enum { BUFFERS = 100 };
  uint64_t state = (uintptr_t)seed;
  uint64_t sum = 0;
  uint8_t *buffers[BUFFERS] = {0};
  for (size_t step = 0; step < 6000 * scale; step++) {
    uint8_t **buffer = &buffers[next_random(&state) % BUFFERS];
    consume(*buffer, &sum);
    *buffer = filled(any_size(&state, 19));
  }
  for (size_t at = 0; at < BUFFERS; at++) consume(buffers[at], &sum);
  total += sum;
  return NULL;
}

// Strings grow by small appends, side by side, and start again at random lengths.
static void *append(void *seed) {
  enum { STRINGS = 200 };
  static struct {
    uint8_t *bytes;
    size_t size, goal;
  } strings[STRINGS];
  uint64_t state = (uintptr_t)seed;
  for (size_t step = 0; step < 8000000 * scale; step++) {
    size_t at = next_random(&state) % STRINGS;
    size_t more = any_size(&state, 3);
    if (strings[at].size >= strings[at].goal) {
      free(strings[at].bytes);
      strings[at].bytes = NULL;
      strings[at].size = 0;
      strings[at].goal = any_size(&state, 16);
    }
    strings[at].bytes = must(realloc(strings[at].bytes, strings[at].size + more));
    memset(strings[at].bytes + strings[at].size, 1, more);
    strings[at].size += more;
  }
  for (size_t at = 0; at < STRINGS; at++) total += strings[at].size;
  return NULL;
}

int main(int argc, char **argv) {
  static const struct {
    const char *name;
    size_t threads;
    void *(*work)(void *);
  } patterns[] = {{"server", 64, serve},
                  {"shared", 4, replace_shared},
                  {"relay", RELAY_THREADS, take_turn},
                  {"buffers", 2, replace_buffers},
                  {"append", 1, append}};
  if (argc > 2) scale = strtoul(argv[2], NULL, 10);
  for (size_t at = 0; argc > 1 && scale > 0 && at < sizeof patterns / sizeof *patterns; at++) {
    if (strcmp(argv[1], patterns[at].name) != 0) continue;
    table = must(calloc(ENTRIES * scale, sizeof *table));
    if (pthread_barrier_init(&turn_over, NULL, RELAY_THREADS) != 0) abort();
    on_threads(patterns[at].threads, patterns[at].work);
    printf("%llu\n", (unsigned long long)total);
    return 0;
  }
  fprintf(stderr, "usage: patterns server|shared|relay|buffers|append [SCALE]\n");
  return 2;
}
