// Threads that share no blocks share few pages, and yet no lane keeps its room from another.

#include "testing.h"

enum { THREADS = 4, BLOCKS = 20000, PER_TURN = 10, SIZE = 96, PAGE_BYTES = 4096 };

static void *blocks[THREADS][BLOCKS];
static pthread_barrier_t turn;

static uintptr_t page_of(const void *block) { return (uintptr_t)block / PAGE_BYTES; }

static int by_page(const void *a, const void *b) {
  uintptr_t first = page_of(*(void *const *)a);
  uintptr_t second = page_of(*(void *const *)b);
  return (first > second) - (first < second);
}

// How many of one thread's blocks start in a page where one of another's does.
static size_t beside(void **own, void **others) {
  qsort(others, BLOCKS, sizeof *others, by_page);
  size_t count = 0;
  for (size_t at = 0; at < BLOCKS; at++) {
    count += bsearch(&own[at], others, BLOCKS, sizeof *others, by_page) != NULL;
  }
  return count;
}

static void *fill_in_step(void *own) {
  for (size_t at = 0; at < BLOCKS; at++) {
    ((void **)own)[at] = filled(SIZE, 1);
    if (at % PER_TURN != 0) continue;
    int result = pthread_barrier_wait(&turn);
    CHECK(result == 0 || result == PTHREAD_BARRIER_SERIAL_THREAD);
  }
  return NULL;
}

static void threads_that_share_no_blocks_share_few_pages(void) {
  pthread_t threads[THREADS];
  CHECK(pthread_barrier_init(&turn, NULL, THREADS) == 0);
  for (size_t at = 0; at < THREADS; at++) threads[at] = start(fill_in_step, blocks[at]);
  for (size_t at = 0; at < THREADS; at++) join(threads[at]);
  for (size_t at = 0; at < THREADS; at++) {
    CHECK(beside(blocks[at], blocks[(at + 1) % THREADS]) < BLOCKS / 20);
  }
}

static void *fill(void *own) {
  for (size_t at = 0; at < BLOCKS; at++) ((void **)own)[at] = filled(SIZE, 1);
  return NULL;
}

// Every slab keeps some blocks, so none can end and be cut again in another lane.
static void *keep_one_in_four(void *own) {
  void **kept = own;
  for (size_t at = 0; at < BLOCKS; at++) kept[at] = chain(SIZE, 4 * SIZE, NULL);
  for (size_t at = 0; at < BLOCKS; at++) free_chain(*(void **)kept[at]);
  return NULL;
}

static void room_freed_in_one_lane_serves_another(void) {
  run_and_sleep(keep_one_in_four, blocks[0]);
  run_and_sleep(fill, blocks[1]);
  CHECK(beside(blocks[1], blocks[0]) > BLOCKS / 10 * 9);
}

int main(int argc, char **argv) {
  static const Test tests[] = {
      TEST(threads_that_share_no_blocks_share_few_pages),
      TEST(room_freed_in_one_lane_serves_another),
  };
  return run_tests(tests, COUNT(tests), argc > 1 ? argv[1] : NULL);
}
