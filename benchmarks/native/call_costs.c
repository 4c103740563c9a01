// Workloads for benchmarks/call-costs. Callgrind counts only what measured_calls() calls.
//
//   call_costs holes ALGORITHM COUNT   churns a heap that has COUNT free blocks; prints the calls
//   call_costs trace ALGORITHM         replays a clean .rep from standard input; prints the calls
//   call_costs latency ALGORITHM       prints the slowest call of that replay, in ns

#define _POSIX_C_SOURCE 200809L
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "heapsmith.h"

enum { MOST_CALLS = 1 << 20, REGION = 1 << 30, CHURN = 20000, BURST = 16, PASSES = 9 };

typedef struct {
  char kind;
  uint32_t id, size;
} Call;

static heapsmith_heap heap;
static Call calls[MOST_CALLS];
static uint32_t count;
static heapsmith_block blocks[MOST_CALLS];

static void make(Call call) {
  if (call.kind == 'a') blocks[call.id] = heapsmith_allocate(&heap, call.size);
  if (call.kind == 'r') blocks[call.id] = heapsmith_reallocate(&heap, blocks[call.id], call.size);
  if (call.kind == 'f') heapsmith_free(&heap, blocks[call.id]);
}

__attribute__((noinline)) static void measured_calls(void) {
  for (uint32_t i = 0; i < count; i++) make(calls[i]);
}

static uint32_t random_size(void) {
  static uint64_t state;
  state = state * 6364136223846793005U + 1442695040888963407U;
  return 16 + (uint32_t)(state >> 33) % 1009;
}

// Each hole lies between two live blocks, so none merges.
static void make_holes(uint32_t holes) {
  for (uint32_t id = 0; id < 2 * holes; id++) make((Call){'a', id, random_size()});
  for (uint32_t id = 0; id < 2 * holes; id += 2) make((Call){'f', id, 0});
  heapsmith_trim(&heap);
  while (count < CHURN) {
    for (uint32_t id = 0; id < BURST; id++) calls[count++] = (Call){'a', id, random_size()};
    for (uint32_t id = 0; id < BURST; id++) calls[count++] = (Call){'f', id, 0};
  }
}

static void read_trace(void) {
  char line[128];
  while (count < MOST_CALLS && fgets(line, sizeof line, stdin)) {
    if (!strchr("arf", line[0])) continue;
    char *rest = NULL;
    uint32_t id = (uint32_t)(strtoul(line + 1, &rest, 10) % MOST_CALLS);
    calls[count++] = (Call){line[0], id, (uint32_t)strtoul(rest, NULL, 10)};
  }
}

static int64_t now_ns(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000000000 + time.tv_nsec;
}

// Each pass does the same on a new heap, so a call's quickest time has no interrupt or page fault.
static int64_t slowest_call(heapsmith_algorithm algorithm, void *region) {
  static int64_t quickest[MOST_CALLS];
  int64_t slowest = 0;
  for (uint32_t pass = 0; pass < PASSES; pass++) {
    heapsmith_create(&heap, algorithm, region, REGION);
    memset(blocks, 0, sizeof blocks);
    for (uint32_t i = 0; i < count; i++) {
      int64_t start = now_ns();
      make(calls[i]);
      int64_t elapsed = now_ns() - start;
      if (pass == 0 || elapsed < quickest[i]) quickest[i] = elapsed;
    }
  }
  // A realloc's time is that of copying the block.
  for (uint32_t i = 0; i < count; i++) {
    if (calls[i].kind != 'r' && quickest[i] > slowest) slowest = quickest[i];
  }
  return slowest;
}

int main(int argc, char **argv) {
  if (argc < 3) return 2;
  heapsmith_algorithm algorithm = 0;
  while (heapsmith_algorithm_name(algorithm) &&
         strcmp(heapsmith_algorithm_name(algorithm), argv[2]) != 0)
    algorithm++;
  void *region = heapsmith_pages_map(REGION);
  if (heapsmith_create(&heap, algorithm, region, REGION) != HEAPSMITH_OK) return 2;
  if (argc > 3) {
    make_holes((uint32_t)(strtoul(argv[3], NULL, 10) % (MOST_CALLS / 2)));
  } else {
    read_trace();
  }
  if (strcmp(argv[1], "latency") == 0) {
    printf("%" PRId64 "\n", slowest_call(algorithm, region));
  } else {
    measured_calls();
    printf("%" PRIu32 "\n", count);
  }
  return 0;
}
