#include "huge.h"

#include <stdatomic.h>

// A wrong guess wastes at most this many times what the program has been seen to fill.
enum { TRUST = 4 };

static _Atomic bool is_in_use;
static _Atomic size_t most_filled;  // since it was last seen to leave much untouched

void huge_prefer(uintptr_t start, uintptr_t end) {
  if (start < end && pages_prefer_huge((uint8_t *)start, end - start, true)) is_in_use = true;
}

void huge_forgo(uintptr_t start, uintptr_t end) {
  if (is_in_use) pages_prefer_huge((uint8_t *)start, end - start, false);
}

void huge_observe(size_t held) {
  bool is_filled = pages_status("RssAnon:") * KIB + HUGE_PAGE >= held - held / 4;
  most_filled = is_filled ? larger(most_filled, held) : 0;
}

bool huge_is_earned(size_t size, size_t held) {
  huge_observe(held);
  return size / TRUST <= most_filled;
}
