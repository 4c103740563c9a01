// `hybrid` must stay near `tlsf`, which merges every block at once, however long a heap is used.
// Each workload is seeded and judged by the highest byte that it was given, so no run differs.

#include "testing.h"

enum { REGION = 64 << 20, MOST_BLOCKS = 40000 };

typedef struct {
  heapsmith_heap heap;
  heapsmith_block blocks[MOST_BLOCKS];
  uint64_t random;
  size_t lowest, highest;
} Program;

static uint32_t between(Program *program, uint32_t least, uint32_t most) {
  return least + next_random(&program->random) % (most - least + 1);
}

// Frees what the index held, and then holds a new block there unless the size is 0.
static void replace(Program *program, uint32_t index, size_t size) {
  CHECK(heapsmith_free(&program->heap, program->blocks[index]));
  program->blocks[index] = HEAPSMITH_NO_BLOCK;
  if (size == 0) return;
  heapsmith_block block = heapsmith_allocate(&program->heap, size);
  CHECK(block != HEAPSMITH_NO_BLOCK);
  program->blocks[index] = block;
  if (block < program->lowest) program->lowest = block;
  if (block + size > program->highest) program->highest = block + size;
}

static void free_in_scattered_order(Program *program) {
  enum { COPRIME = 7919 };
  for (uint32_t i = 0; i < MOST_BLOCKS; i++) replace(program, i * COPRIME % MOST_BLOCKS, 0);
}

// Each phase needs about 2 MiB, in sizes that are of no use to the next.
static void phases(Program *program) {
  static const struct {
    uint32_t count, least, most;
  } PHASES[] = {{40000, 16, 80}, {2, 900000, 1000000}, {4000, 200, 800}, {200, 2000, 18000}};
  for (uint32_t phase = 0; phase < 20; phase++) {
    for (uint32_t i = 0; i < PHASES[phase % 4].count; i++) {
      replace(program, i, between(program, PHASES[phase % 4].least, PHASES[phase % 4].most));
    }
    free_in_scattered_order(program);
  }
}

// The bytes in use never fall far, but the sizes that are wanted keep moving.
static void drift(Program *program) {
  enum { LIVE = 3000, CALLS = 200000, CALLS_AT_A_SIZE = 2500 };
  for (uint32_t call = 0; call < CALLS; call++) {
    uint32_t size = 600 + call / CALLS_AT_A_SIZE * 37 % 400;
    replace(program, between(program, 0, LIVE - 1), between(program, size, size + 40));
  }
}

// A table grows slowly, while buffers that are seldom of the same size come and go.
static void buffers(Program *program) {
  enum { BUFFERS = 24 };
  for (uint32_t round = 0; round < 4; round++) {
    for (uint32_t i = BUFFERS; i < MOST_BLOCKS; i++) {
      replace(program, i, between(program, 8, 200));
      if (i % 4 == 0) replace(program, i / 4 % BUFFERS, between(program, 1100, 2200U << i % 5));
    }
    free_in_scattered_order(program);
  }
}

static size_t high_water(heapsmith_algorithm algorithm, void (*workload)(Program *)) {
  static Program program;
  program = (Program){.random = 1, .lowest = REGION};
  CHECK(heapsmith_map(&program.heap, algorithm, REGION) == HEAPSMITH_OK);
  workload(&program);
  CHECK(heapsmith_check(&program.heap) == NULL);
  heapsmith_close(&program.heap);
  return program.highest - program.lowest;
}

static void stays_within_a_tenth_of_tlsf(void (*workload)(Program *), const char *name) {
  size_t hybrid = high_water(HEAPSMITH_HYBRID, workload);
  size_t tlsf = high_water(HEAPSMITH_TLSF, workload);
  fprintf(stderr, "%s: hybrid reached %zu bytes, tlsf %zu\n", name, hybrid, tlsf);
  CHECK(hybrid <= tlsf + tlsf / 10);
}

// Frugality must not cost the caches: while they are swept, a freed block is not the next given.
static void a_steady_churn_comes_to_be_served_by_the_caches(void) {
  enum { LIVE = 4096, STEPS = 400000, JUDGED = 20000, SIZES = 64, SIZE_STEP = 16 };
  static Program program = {.random = 1};
  static uint32_t sizes[LIVE];
  heapsmith_block last_freed[SIZES + 1] = {0};
  uint32_t misses = 0;
  CHECK(heapsmith_map(&program.heap, HEAPSMITH_HYBRID, REGION) == HEAPSMITH_OK);
  for (uint32_t step = 0; step < STEPS; step++) {
    uint32_t index = between(&program, 0, LIVE - 1);
    last_freed[sizes[index]] = program.blocks[index];
    sizes[index] = between(&program, 1, SIZES);
    replace(&program, index, (size_t)sizes[index] * SIZE_STEP);
    heapsmith_block expected = last_freed[sizes[index]];
    if (step >= STEPS - JUDGED && expected && expected != program.blocks[index]) misses++;
    last_freed[sizes[index]] = HEAPSMITH_NO_BLOCK;
  }
  heapsmith_close(&program.heap);
  fprintf(stderr, "churn: %u misses\n", misses);
  CHECK(misses < JUDGED / 16);
}

int main(void) {
  a_steady_churn_comes_to_be_served_by_the_caches();
  stays_within_a_tenth_of_tlsf(phases, "phases");
  stays_within_a_tenth_of_tlsf(drift, "drift");
  stays_within_a_tenth_of_tlsf(buffers, "buffers");
  return 0;
}
