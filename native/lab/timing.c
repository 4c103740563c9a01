#define _GNU_SOURCE
#include <inttypes.h>
#include <time.h>

#include "replay.h"

// Long enough for several passes over a usual trace, of which the first warms the caches.
enum { ROUND_NS = 8000000, FEWEST_PASSES = 2 };

// A count, not a time, so that a fast allocator is no older than a slow one when it is measured.
enum { AGEING_PASSES = 15, NOT_YET_AGED = -1 };

static int64_t now_ns(void) {
  struct timespec time;
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * 1000000000 + time.tv_nsec;
}

static void free_everything(Subject *subject, const Trace *trace) {
  for (uint32_t i = 0; i < trace->slots; i++) {
    uint32_t slot = slots_by_age(trace)[i];
    if (subject->blocks[slot] != 0) release(subject, subject->kind, subject->blocks[slot]);
    subject->blocks[slot] = 0;
  }
}

// Writes one byte of each block, as a program would. Returns how many requests were refused.
SPECIALISED uint64_t replay_as(Subject *subject, SubjectKind kind, const Call *call,
                               const Call *end) {
  uint64_t failed = 0;
  for (; call != end; call++) {
    uint64_t block = apply(subject, kind, *call);
    if (block != 0) {
      *(volatile uint8_t *)address_of(subject, block) = 1;
    } else {
      failed += kind_of(*call) != FREE;
    }
  }
  return failed;
}

static uint64_t replay(Subject *subject, const Call *call, const Call *end) {
  if (subject->kind == BUILT_IN) return replay_as(subject, BUILT_IN, call, end);
  if (subject->kind == SYSTEM_MALLOC) return replay_as(subject, SYSTEM_MALLOC, call, end);
  if (subject->kind == PLUG_IN) return replay_as(subject, PLUG_IN, call, end);
  return replay_as(subject, PLUG_IN_WITHOUT_REALLOC, call, end);
}

void timed_passes(Subject *subject, const Trace *trace, uint64_t failed_when_verified) {
  // A plug-in that does not reuse all freed memory runs out in a later pass, unless it starts anew.
  static bool needs_new_heap;
  static uint32_t age;
  static int64_t aged_resident = NOT_YET_AGED;
  int64_t best = INT64_MAX;
  uint64_t failed = 0;
  int64_t deadline = now_ns() + ROUND_NS;
  for (uint32_t passes = 0; passes < FEWEST_PASSES || now_ns() < deadline; passes++) {
    free_everything(subject, trace);
    if (needs_new_heap) subject_start(subject);
    int64_t start = now_ns();
    failed = replay(subject, trace->calls, trace->calls + trace->count);
    int64_t elapsed = now_ns() - start;
    if (failed > failed_when_verified && !needs_new_heap && subject->kind != SYSTEM_MALLOC) {
      needs_new_heap = true;
      passes--;
    } else if (elapsed < best) {
      best = elapsed;
    }
    if (aged_resident == NOT_YET_AGED && (++age == AGEING_PASSES || needs_new_heap)) {
      free_everything(subject, trace);
      int64_t resident = checked_pass(subject, trace).peak_resident;
      aged_resident = resident > 0 ? resident : 0;
    }
  }
  reply("ok %" PRId64 " %" PRIu64 " %" PRId64 " %d", best, failed, aged_resident, needs_new_heap);
}

enum { MET, REFUSED, FREED, OUTCOMES, SPLIT_PASSES = 7 };

// On a new heap, each pass has the same outcomes.
static void start_anew(Subject *subject, const Trace *trace) {
  free_everything(subject, trace);
  subject_start(subject);
}

static void note_outcomes(Subject *subject, const Trace *trace, uint8_t *outcomes) {
  start_anew(subject, trace);
  for (uint32_t i = 0; i < trace->count; i++) {
    bool met = apply(subject, subject->kind, trace->calls[i]) != 0;
    outcomes[i] = kind_of(trace->calls[i]) == FREE ? FREED : met ? MET : REFUSED;
  }
}

// Times each stretch of calls with one outcome, less what an empty stretch takes just then.
static void time_stretches(Subject *subject, const Trace *trace, const uint8_t *outcomes,
                           int64_t *elapsed) {
  start_anew(subject, trace);
  for (uint32_t from = 0, to = 0; from < trace->count; from = to) {
    while (to < trace->count && outcomes[to] == outcomes[from]) to++;
    int64_t before = now_ns();
    int64_t start = now_ns();
    replay(subject, trace->calls + from, trace->calls + to);
    elapsed[outcomes[from]] += now_ns() - start - (start - before);
  }
}

static int by_value(const void *a, const void *b) {
  return (*(const int64_t *)a > *(const int64_t *)b) - (*(const int64_t *)a < *(const int64_t *)b);
}

// Not the quickest: an interrupt in an empty stretch makes a pass look too quick.
static int64_t median(int64_t elapsed[SPLIT_PASSES][OUTCOMES], uint32_t outcome) {
  int64_t passes[SPLIT_PASSES];
  for (uint32_t pass = 0; pass < SPLIT_PASSES; pass++) passes[pass] = elapsed[pass][outcome];
  qsort(passes, SPLIT_PASSES, sizeof *passes, by_value);
  return passes[SPLIT_PASSES / 2];
}

void split_passes(Subject *subject, const Trace *trace) {
  uint8_t *outcomes = map_scratch(trace->count);
  int64_t elapsed[SPLIT_PASSES][OUTCOMES] = {{0}};
  uint64_t calls[OUTCOMES] = {0};
  note_outcomes(subject, trace, outcomes);
  for (uint32_t i = 0; i < trace->count; i++) calls[outcomes[i]]++;
  for (uint32_t pass = 0; pass < SPLIT_PASSES; pass++)
    time_stretches(subject, trace, outcomes, elapsed[pass]);
  reply("ok %" PRId64 " %" PRIu64 " %" PRId64 " %" PRIu64 " %" PRId64 " %" PRIu64,
        median(elapsed, MET), calls[MET], median(elapsed, REFUSED), calls[REFUSED],
        median(elapsed, FREED), calls[FREED]);
}
