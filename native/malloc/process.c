// What concerns the process as a whole: its start and end, settings, statistics and trimming.

#define _GNU_SOURCE
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "background.h"
#include "calls.h"
#include "fork.h"
#include "giants.h"
#include "heapsmith-malloc.h"
#include "heapsmith.h"
#include "settings.h"

// glibc's struct mallinfo and struct mallinfo2, which not every <malloc.h> has.
#define MALLINFO(type)                                                                          \
  struct {                                                                                      \
    type arena, ordblks, smblks, hblks, hblkhd, usmblks, fsmblks, uordblks, fordblks, keepcost; \
  }
typedef MALLINFO(int) Mallinfo;
typedef MALLINFO(size_t) Mallinfo2;

static bool prints_statistics;

// No thread is stopped, so the figures come from slightly different moments.
static Mallinfo2 totals(void) {
  size_t cached = caches_bytes();
  size_t handed_out = shelves_handed_out();
  size_t small = handed_out - smaller(cached, handed_out);
  GiantTotals giants = giants_totals();
  SupplyTotals supply = supply_totals();
  size_t large = supply.large_bytes + giants.bytes;
  size_t rest = larger(supply.held, small + large) - large;
  return (Mallinfo2){.arena = rest,
                     .uordblks = small,
                     .fordblks = rest - small,
                     .hblks = supply.large_blocks + giants.blocks,
                     .hblkhd = large,
                     .keepcost = supply.idle};
}

HEAPSMITH_API Mallinfo2 mallinfo2(void) { return totals(); }

static int clamped(size_t value) { return (int)smaller(value, INT_MAX); }

HEAPSMITH_API Mallinfo mallinfo(void) {
  Mallinfo2 wide = totals();
  return (Mallinfo){.arena = clamped(wide.arena),
                    .uordblks = clamped(wide.uordblks),
                    .fordblks = clamped(wide.fordblks),
                    .hblks = clamped(wide.hblks),
                    .hblkhd = clamped(wide.hblkhd),
                    .keepcost = clamped(wide.keepcost)};
}

HEAPSMITH_API void malloc_stats(void) {
  Mallinfo2 info = totals();
  report_line("process %d: %zu KiB live, %zu KiB held, %zu KiB held at the peak, %zu caches",
              getpid(), (info.uordblks + info.hblkhd) / KIB, (info.arena + info.hblkhd) / KIB,
              supply_totals().peak / KIB, caches_count());
}

// The totals of glibc's format, where large blocks are "mmap" and are not part of "system".
HEAPSMITH_API int malloc_info(int options, FILE *stream) {
  if (options != 0) {
    errno = EINVAL;
    return -1;
  }
  Mallinfo2 info = totals();
  int written = fprintf(stream,
                        "<malloc version=\"1\">\n"
                        "<total type=\"fast\" count=\"0\" size=\"0\"/>\n"
                        "<total type=\"rest\" count=\"0\" size=\"%zu\"/>\n"
                        "<total type=\"mmap\" count=\"%zu\" size=\"%zu\"/>\n"
                        "<system type=\"current\" size=\"%zu\"/>\n"
                        "<system type=\"max\" size=\"%zu\"/>\n"
                        "</malloc>\n",
                        info.fordblks, info.hblks, info.hblkhd, info.arena, supply_totals().peak);
  return written < 0 ? -1 : 0;
}

// glibc's options have no counterpart here. Like glibc with an option that it ignores, this says
// that it succeeded, since some programs stop if it does not.
HEAPSMITH_API int mallopt(int option, int value) {
  (void)option, (void)value;
  return 1;
}

HEAPSMITH_API int malloc_trim(size_t pad) {
  (void)pad;
  return upkeep_trim() != 0;
}

// The library may have been loaded behind another malloc, which is then the one that this calls.
static bool is_active(void) {
  void *(*volatile process_malloc)(size_t) = malloc;
  void (*volatile process_free)(void *) = free;
  void *block = process_malloc(1);
  uint32_t size_class = 0;
  uint8_t *state = NULL;
  bool is_ours = block ? find_state(block, &size_class, &state) : supply_used() != 0;
  process_free(block);
  return is_ours;
}

HEAPSMITH_API int64_t heapsmith_malloc_control(int32_t request, int64_t value) {
  if (request == HEAPSMITH_MALLOC_IS_ACTIVE) return is_active();
  if (request == HEAPSMITH_MALLOC_LIVE || request == HEAPSMITH_MALLOC_HELD) {
    Mallinfo2 info = totals();
    return (int64_t)(info.hblkhd + (request == HEAPSMITH_MALLOC_LIVE ? info.uordblks : info.arena));
  }
  if (request == HEAPSMITH_MALLOC_TRIM) {
    upkeep_trim();
    return 0;
  }
  if (request != HEAPSMITH_MALLOC_SET_DELAY || value < 0) return -1;
  supply_set_delay((Millis)value);
  return 0;
}

__attribute__((constructor)) static void start(void) {
  fork_register_handlers();
  Settings settings = settings_from_environment();
  supply_set_limit(settings.limit);
  supply_set_delay(settings.delay);
  prints_statistics = settings.statistics;
  if (settings.statistics) report_keep_stream();
  if (settings.background) background_start();
}

// A signal handler that calls exit() may have interrupted the malloc.
__attribute__((destructor)) static void finish(void) {
  if (prints_statistics && !holds_a_lock()) malloc_stats();
}
