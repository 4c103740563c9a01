// Stands in for the malloc's control function, so that its callers can be tested exactly. What it
// was told shows in its figures: held is live plus the delay, until a trim.

#include <stdlib.h>

#include "heapsmith-malloc.h"

static const int64_t LIVE = INT64_C(5) << 30;
static int64_t kept = 1000;

int64_t heapsmith_malloc_control(int32_t request, int64_t value) {
  switch (request) {
    case HEAPSMITH_MALLOC_IS_ACTIVE:
      return getenv("MOCK_IS_BEHIND_ANOTHER") == NULL;
    case HEAPSMITH_MALLOC_LIVE:
      return LIVE;
    case HEAPSMITH_MALLOC_HELD:
      return kept > INT64_MAX - LIVE ? INT64_MAX : LIVE + kept;
    case HEAPSMITH_MALLOC_TRIM:
      kept = 0;
      return 0;
    case HEAPSMITH_MALLOC_SET_DELAY:
      if (value < 0) return -1;
      kept = value;
      return 0;
    default:
      return -1;
  }
}
