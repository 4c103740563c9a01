// Runs a pattern of calls in threads that take turns, so that they interleave as on a core each.
// Prints the number of calls, and then the fields of their Tally.
// usage: turns PATTERN THREADS

#define _GNU_SOURCE
#include <inttypes.h>
#include <pthread.h>
#include <semaphore.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tally.h"

enum {
  CALLS_PER_TURN = 8,
  CALLS = 40000,  // of each thread: so many to warm up, and so many counted
  KEPT = 1000,
  BUILT = 5000,
  KEPT_LARGE = 8,
  QUEUE = 1000,
};

void *tested_malloc(size_t size);
void tested_free(void *block);

static uint32_t threads;
static sem_t turns[MOST_THREADS];
static uint64_t calls, random_state;
static _Thread_local uint32_t self, own_calls;

static void require(bool holds, const char *what) {
  if (holds) return;
  perror(what);
  _exit(1);
}

static uint32_t random_below(uint32_t bound) {
  random_state = random_state * 6364136223846793005U + 1442695040888963407U;
  return (uint32_t)(random_state >> 33) % bound;
}

// ---- Turns ----

static void pass_turn(void) {
  require(sem_post(&turns[(self + 1) % threads]) == 0, "sem_post");
  require(sem_wait(&turns[self]) == 0, "sem_wait");
}

static _Noreturn void finish(uint64_t counted) {
  Tally tally = tally_take();
  uint64_t figures[] = {counted,           tally.class_locks,  tally.supply_locks,
                        tally.other_locks, tally.busiest_lock, tally.writes,
                        tally.reads,       tally.busiest_line};
  for (size_t at = 0; at < sizeof figures / sizeof *figures; at++) {
    require(printf("%" PRIu64 "\n", figures[at]) > 0, "printf");
  }
  _exit(fflush(stdout) != 0);
}

static void end_call(void) {
  tally_thread = NO_THREAD;
  uint64_t half = (uint64_t)threads * CALLS;
  if (++calls == half) tally_take();
  if (calls == 2 * half) finish(half);
  if (++own_calls % CALLS_PER_TURN == 0) pass_turn();
}

static void *take(size_t size) {
  tally_thread = (int32_t)self;
  void *block = tested_malloc(size);
  require(block != NULL, "malloc");
  end_call();
  return block;
}

static void give(void *block) {
  if (!block) return;
  tally_thread = (int32_t)self;
  tested_free(block);
  end_call();
}

// ---- Patterns: each is one step, which is repeated ----

static void *blocks[MOST_THREADS * BUILT];

static size_t small_size(void) { return 1 + random_below(512); }
static void **own_blocks(void) { return blocks + (size_t)self * BUILT; }

static void replace(void **place, size_t size) {
  void *block = take(size);
  void *old = *place;
  *place = block;
  give(old);
}

static void churn(void) { replace(own_blocks() + random_below(KEPT), small_size()); }
static void table(void) { replace(blocks + random_below(threads * KEPT), small_size()); }

static void large(void) {
  replace(own_blocks() + random_below(KEPT_LARGE), (128 + (size_t)random_below(384)) << 10);
}

static void build(void) {
  for (uint32_t at = 0; at < BUILT; at++) own_blocks()[at] = take(small_size());
  for (uint32_t at = 0; at < BUILT; at++) give(own_blocks()[at]);
}

// Each even thread feeds the next one, through a queue that stays full.
static void pipeline(void) {
  static uint32_t made[MOST_THREADS];
  static uint32_t used[MOST_THREADS];
  uint32_t pair = self / 2;
  void **queue = blocks + (size_t)pair * BUILT;
  uint32_t waiting = made[pair] - used[pair];
  if (self % 2 == 0 && waiting < 2 * QUEUE) {
    queue[made[pair] % BUILT] = take(small_size());
    made[pair]++;
  } else if (self % 2 == 1 && waiting > QUEUE) {
    give(queue[used[pair]++ % BUILT]);
  } else {
    pass_turn();
  }
}

static void (*step)(void);

static void *work(void *number) {
  self = (uint32_t)(uintptr_t)number;
  require(sem_wait(&turns[self]) == 0, "sem_wait");
  for (;;) step();
  return NULL;
}

int main(int argc, char **argv) {
  static const struct {
    const char *name;
    void (*step)(void);
  } patterns[] = {{"churn", churn},
                  {"build", build},
                  {"pipeline", pipeline},
                  {"table", table},
                  {"large", large}};
  for (size_t at = 0; argc == 3 && at < sizeof patterns / sizeof *patterns; at++) {
    if (strcmp(argv[1], patterns[at].name) == 0) step = patterns[at].step;
  }
  if (step) threads = (uint32_t)strtoul(argv[2], NULL, 10);
  if (threads < 2 || threads > MOST_THREADS) {
    fputs("usage: turns churn|build|pipeline|table|large THREADS      THREADS is 2 to 64\n",
          stderr);
    return 2;
  }
  for (uintptr_t number = 0; number < threads; number++) {
    pthread_t thread;
    require(sem_init(&turns[number], 0, 0) == 0, "sem_init");
    require(pthread_create(&thread, NULL, work, (void *)number) == 0, "pthread_create");
  }
  require(sem_post(&turns[0]) == 0, "sem_post");
  for (;;) pause();
}
