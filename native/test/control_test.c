// heapsmith-malloc.h, in a program that is linked with no library. It is C and C++ alike.

#include <inttypes.h>
#include <stdio.h>

#include "heapsmith-malloc.h"

int main(void) {
  printf("active %d", heapsmith_malloc_is_active());
  printf(", live %" PRId64, heapsmith_malloc_live());
  printf(", delay %d", heapsmith_malloc_give_back_after(7));
  printf(", negative %d", heapsmith_malloc_give_back_after(-1));
  printf(", held %" PRId64, heapsmith_malloc_held());
  printf(", trim %d", heapsmith_malloc_trim());
  printf(", held %" PRId64 "\n", heapsmith_malloc_held());
  return 0;
}
