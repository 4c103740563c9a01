#define _GNU_SOURCE
#include "upkeep.h"

#include <signal.h>
#include <time.h>

#include "budget.h"
#include "decay.h"
#include "fronts.h"
#include "messages.h"

// A round of all the fronts comes this many times in a delay, and at most this often.
enum { ROUNDS_IN_DELAY = 4, SHORTEST_ROUND = 10 };

// Less than this in one front is not worth interrupting its owner for.
enum { WORTH_BORROWING = 128 * KIB };

// A thread that has called within this many milliseconds will soon reuse spare bytes up to this
// part of its live ones.
enum { AT_WORK_FOR = 50, WORKING_PART = 4 };

static Millis round_length(void) { return larger(decay_delay() / ROUNDS_IN_DELAY, SHORTEST_ROUND); }

static void sweep_by_age(Front *front, bool all) {
  size_t released = heaps_sweep(&front->heaps, all);
  decay_lower_ceiling(budget_held(), released);
}

Millis upkeep_own(Front *front) {
  Millis now = sync_now();
  Millis active = LOAD_RELAXED(front->active);
  front->frees = front_frees(front);
  front->interval =
      now == active ? (int32_t)smaller((size_t)front->interval * 2 + 1, LONGEST_INTERVAL) : 0;
  front->countdown = front->interval;
  if (messages_are_waiting(front)) messages_read(front);
  if (now != active && decay_is_old(front->swept, now)) {
    if (heaps_spare(&front->heaps) != 0) sweep_by_age(front, decay_is_old(active, now));
    front->swept = now;
  }
  STORE_RELAXED(front->active, now);
  front_publish(front);
  return now;
}

static void send_outbox_of(Front *front, bool waits) {
  Outbox unsent;
  if (!front_borrow(front, waits)) return;
  messages_take(front, &unsent);
  front_return(front);
  messages_send(&unsent);
}

static bool is_neglected(Front *front, Millis now) {
  bool has_work = !LOAD_RELAXED(front->settled) || messages_are_waiting(front);
  return has_work && decay_is_old(LOAD_RELAXED(front->active), now);
}

static void settle(Front *front) {
  if (!front_borrow(front, false)) return;
  messages_read(front);
  if (heaps_spare(&front->heaps) != 0) sweep_by_age(front, true);
  STORE_RELAXED(front->settled, true);
  front_return(front);
}

void upkeep_others(Millis now) {
  static _Atomic Millis last_round;
  Millis last = LOAD_RELAXED(last_round);
  if (now < last + round_length() || !atomic_compare_exchange_strong(&last_round, &last, now))
    return;
  for (size_t index = 0; index < fronts_count(); index++) {
    if (is_neglected(fronts_at(index), now)) send_outbox_of(fronts_at(index), false);
  }
  for (size_t index = 0; index < fronts_count(); index++) {
    if (is_neglected(fronts_at(index), now)) settle(fronts_at(index));
  }
  size_t released = spans_release_old(now);
  decay_lower_ceiling(budget_held(), released);
}

static size_t release_from(Front *front, bool waits) {
  if (!front_borrow(front, waits)) return 0;
  messages_read(front);
  size_t released = waits || heaps_spare(&front->heaps) != 0 ? heaps_sweep(&front->heaps, true) : 0;
  front_return(front);
  return released;
}

static bool is_worth_borrowing(Front *front, Millis now) {
  size_t spare = LOAD_RELAXED(front->spare) + messages_waiting_bytes(front);
  bool is_at_work = now < LOAD_RELAXED(front->active) + AT_WORK_FOR;
  size_t working_room = is_at_work ? LOAD_RELAXED(front->live) / WORKING_PART : 0;
  return spare >= larger(working_room, WORTH_BORROWING);
}

// A heap cannot use an idle span's pages, so it trades them for its new ones, many at a time.
static void trade_idle_spans(size_t gained) {
  static _Thread_local size_t owed;
  owed += gained;
  if (LIKELY(owed < LARGE)) return;
  spans_release(owed);
  owed = 0;
}

void upkeep_growth(size_t gained) {
  static _Atomic size_t hand;
  trade_idle_spans(gained);
  size_t excess = decay_excess(budget_held());
  if (LIKELY(excess == 0)) return;
  // Others that grow meanwhile need not search as well.
  decay_raise_ceiling(budget_held(), 0);
  size_t released = spans_release(excess);
  Millis now = sync_now();
  for (size_t left = fronts_count(); left > 0 && released < excess; left--) {
    Front *front = fronts_at((LOAD_RELAXED(hand) + left) % fronts_count());
    if (is_worth_borrowing(front, now)) released += release_from(front, false);
  }
  atomic_fetch_add(&hand, 1);
  decay_raise_ceiling(budget_held(), released);
}

void upkeep_deliver(bool waits) {
  for (size_t index = 0; index < fronts_count(); index++) send_outbox_of(fronts_at(index), waits);
  for (size_t index = 0; index < fronts_count(); index++) {
    Front *front = fronts_at(index);
    if (!messages_are_waiting(front) || !front_borrow(front, waits)) continue;
    messages_read(front);
    STORE_RELAXED(front->settled, false);
    front_return(front);
  }
}

size_t upkeep_trim(void) {
  upkeep_deliver(true);
  size_t released = spans_release(SIZE_MAX);
  for (size_t index = 0; index < fronts_count(); index++) {
    released += release_from(fronts_at(index), true);
  }
  decay_lower_ceiling(budget_held(), released);
  return released;
}

static void *keep_up(void *unused) {
  for (;;) {
    Millis length = round_length();
    struct timespec nap = {(time_t)(length / 1000), (long)(length % 1000 * 1000000)};
    nanosleep(&nap, NULL);
    upkeep_others(sync_now());
  }
  return unused;
}

void upkeep_start_thread(void) {
  // The thread inherits the mask, and so never takes a signal that is meant for the program.
  sigset_t all;
  sigset_t before;
  sigfillset(&all);
  pthread_sigmask(SIG_SETMASK, &all, &before);
  pthread_t thread;
  int error = pthread_create(&thread, NULL, keep_up, NULL);
  pthread_sigmask(SIG_SETMASK, &before, NULL);
  if (error != 0) {
    report_line("cannot start the background thread (error %d)", error);
    return;
  }
  pthread_setname_np(thread, "heapsmith-decay");
  pthread_detach(thread);
}
