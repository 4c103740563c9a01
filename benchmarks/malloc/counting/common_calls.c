// Takes and frees a few small blocks, again and again, for callgrind. Prints how many it counted.
// usage: common_calls one|two      With "two", a second thread sleeps meanwhile.

#include <pthread.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { SIZE = 64, BLOCKS = 4, ROUNDS = 25000 };

// Callgrind counts inside these, as each malloc has its own names. Each adds one jump.
__attribute__((noinline)) void *counted_malloc(size_t size) { return malloc(size); }
__attribute__((noinline)) void counted_free(void *block) { free(block); }

static void churn(void *(*take)(size_t), void (*give)(void *)) {
  for (uint32_t round = 0; round < ROUNDS; round++) {
    void *blocks[BLOCKS];
    for (uint32_t at = 0; at < BLOCKS; at++) {
      blocks[at] = take(SIZE);
      if (!blocks[at]) abort();
    }
    for (uint32_t at = 0; at < BLOCKS; at++) give(blocks[at]);
  }
}

static void *sleep_on(void *unused) {
  for (;;) pause();
  return unused;
}

int main(int argc, char **argv) {
  pthread_t other;
  if (argc != 2) return 2;
  if (strcmp(argv[1], "two") == 0 && pthread_create(&other, NULL, sleep_on, NULL) != 0) return 1;
  churn(malloc, free);
  churn(counted_malloc, counted_free);
  return printf("%d\n", BLOCKS * ROUNDS) < 0;
}
