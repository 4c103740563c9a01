// What concerns the process as a whole: its start and end, statistics and trimming.

#define _GNU_SOURCE
#include <limits.h>
#include <malloc.h>
#include <unistd.h>

#include "budget.h"
#include "decay.h"
#include "fronts.h"
#include "settings.h"
#include "upkeep.h"

static Settings settings;

static HeapTotals totals_of_fronts(void) {
  HeapTotals sum = {0};
  upkeep_deliver(true);
  for (size_t index = 0; index < fronts_count(); index++) {
    Front *front = fronts_at(index);
    if (!front_borrow(front, true)) continue;
    HeapTotals totals = heaps_totals(&front->heaps);
    front_return(front);
    sum.live += totals.live;
    sum.held += larger(totals.held, totals.live);
  }
  return sum;
}

HEAPSMITH_API int malloc_trim(size_t pad) {
  (void)pad;
  return upkeep_trim() != 0;
}

HEAPSMITH_API struct mallinfo2 mallinfo2(void) {
  HeapTotals heaps = totals_of_fronts();
  SpanTotals spans = spans_totals();
  return (struct mallinfo2){
      .arena = heaps.held + spans.idle_bytes,
      .uordblks = heaps.live,
      .fordblks = heaps.held - heaps.live + spans.idle_bytes,
      .hblks = spans.blocks,
      .hblkhd = spans.live_bytes,
      .keepcost = spans.idle_bytes,
  };
}

static int clamped(size_t value) { return (int)smaller(value, INT_MAX); }

HEAPSMITH_API struct mallinfo mallinfo(void) {
  struct mallinfo2 wide = mallinfo2();
  return (struct mallinfo){
      .arena = clamped(wide.arena),
      .uordblks = clamped(wide.uordblks),
      .fordblks = clamped(wide.fordblks),
      .hblks = clamped(wide.hblks),
      .hblkhd = clamped(wide.hblkhd),
      .keepcost = clamped(wide.keepcost),
  };
}

HEAPSMITH_API void malloc_stats(void) {
  struct mallinfo2 info = mallinfo2();
  report_line("process %d: %zu KiB live, %zu KiB held, %zu KiB held at the peak, %zu fronts",
              getpid(), (info.uordblks + info.hblkhd) / KIB, budget_held() / KIB,
              budget_peak() / KIB, fronts_count());
}

__attribute__((constructor)) static void start(void) {
  fronts_start();
  settings = settings_from_environment();
  budget_set_limit(settings.limit);
  decay_set_delay(settings.delay);
  if (settings.statistics) report_keep_stream();
  if (!settings.background) return;
  upkeep_start_thread();
  if (pthread_atfork(NULL, NULL, upkeep_start_thread) != 0) {
    report_line("cannot register a fork handler: a child will have no background thread");
  }
}

__attribute__((destructor)) static void finish(void) {
  // A signal handler that calls exit() may have stopped this very thread inside its front.
  if (fronts_is_entered()) return;
  upkeep_deliver(false);
  if (settings.statistics) malloc_stats();
}
