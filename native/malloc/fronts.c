#include "fronts.h"

#include <unistd.h>

#include "messages.h"

// A thread whose first call comes after its destructors have run never gives its front up. Each
// new thread that finds no vacant front asks after this many owners.
enum { OWNERS_ASKED_AFTER = 4 };

// A vacant front that is full of live blocks has nothing to offer a stranger, and whoever frees
// those blocks will want it. It is kept for that heir, as long as the fronts are few.
enum { FEW_FRONTS = 32, LEAST_LEGACY = 256 * KIB, ROOM_PART = 2 };

enum { VACANT = 0, SHARED = -1 };

static _Thread_local bool must_share;

static Lock fronts_lock = PTHREAD_MUTEX_INITIALIZER;
static Front *fronts[MOST_OWNED + SHARED_FRONTS];
static _Atomic size_t count;
static size_t owned_count;
static Front *_Atomic shared[SHARED_FRONTS];
static bool can_own;
static pid_t process;
static pthread_key_t thread_end;

size_t fronts_count(void) { return atomic_load_explicit(&count, memory_order_acquire); }

Front *fronts_at(size_t index) { return fronts[index]; }

bool fronts_is_entered(void) { return front_mine != &front_none && LOAD_RELAXED(front_mine->busy); }

static Front *add_front(void) {
  Front *front = front_create();
  if (!front) return NULL;
  // A fork handler's thread is to hold every lock, this one too.
  if (sync_holds_every_lock) {
    pthread_mutex_lock(&front->lock);
    pthread_mutex_lock(&front->inbox.lock);
  }
  fronts[fronts_count()] = front;
  atomic_fetch_add(&count, 1);
  return front;
}

static size_t room_in(Front *front) {
  return LOAD_RELAXED(front->unused) + messages_waiting_bytes(front);
}

static bool awaits_heir(Front *front) {
  size_t live = LOAD_RELAXED(front->live);
  return owned_count < FEW_FRONTS && live >= LEAST_LEGACY && room_in(front) < live / ROOM_PART;
}

// The vacant front with the most room.
static Front *find_vacant(bool spares_legacies) {
  Front *best = NULL;
  for (size_t index = 0; index < fronts_count(); index++) {
    Front *front = fronts[index];
    if (front->owner != VACANT || (spares_legacies && awaits_heir(front))) continue;
    if (!best || room_in(front) > room_in(best)) best = front;
  }
  return best;
}

static Front *find_orphan(void) {
  static size_t hand;
  // In a child made without fork()'s handlers, the ids are those of another process's threads.
  if (getpid() != process) return NULL;
  for (size_t asked = 0; asked < smaller(OWNERS_ASKED_AFTER, fronts_count()); asked++) {
    Front *front = fronts[hand++ % fronts_count()];
    if (front->owner != SHARED && sync_thread_has_ended(front->owner)) return front;
  }
  return NULL;
}

static Front *take_front(Front *wished) {
  int32_t self = sync_thread_id();
  lock(&fronts_lock);
  Front *front = wished && wished->owner == VACANT ? wished : find_vacant(true);
  if (!front) front = find_orphan();
  if (!front && owned_count < MOST_OWNED && (front = add_front())) owned_count++;
  if (!front) front = find_vacant(false);
  if (front) front->owner = self;
  unlock(&fronts_lock);
  return front;
}

static void give_front_up(void *own) {
  Front *front = own;
  Outbox unsent;
  front_mine = &front_none;
  must_share = true;
  lock(&front->lock);
  STORE_RELAXED(front->open, NULL);
  front->may_be_in_use = false;
  messages_read(front);
  messages_take(front, &unsent);
  STORE_RELAXED(front->active, sync_now());
  front_return(front);
  lock(&fronts_lock);
  front->owner = VACANT;
  unlock(&fronts_lock);
  messages_send(&unsent);
}

static void before_fork(void) {
  lock(&fronts_lock);
  for (size_t index = 0; index < fronts_count(); index++) {
    if (!front_borrow(fronts[index], true)) lock(&fronts[index]->lock);
  }
  for (size_t index = 0; index < fronts_count(); index++) lock(&fronts[index]->inbox.lock);
  lock(&spans_lock);
  sync_holds_every_lock = true;
}

static void after_fork(void) {
  sync_holds_every_lock = false;
  unlock(&spans_lock);
  for (size_t index = 0; index < fronts_count(); index++) {
    unlock(&fronts[index]->inbox.lock);
    unlock(&fronts[index]->lock);
  }
  unlock(&fronts_lock);
}

static void after_fork_in_child(void) {
  process = getpid();
  for (size_t index = 0; index < fronts_count(); index++) {
    Front *front = fronts[index];
    // An owner may have been on its way to finding the front closed.
    STORE_RELAXED(front->busy, false);
    if (front->owner != SHARED) front->owner = front == front_mine ? sync_thread_id() : VACANT;
  }
  after_fork();
}

// The earlier the fork handlers are registered, the fewer others run while the locks are held.
void fronts_start(void) {
  static _Atomic bool started;
  if (LOAD_RELAXED(started) || atomic_exchange(&started, true)) return;
  process = getpid();
  can_own = sync_enable_barrier() && pthread_key_create(&thread_end, give_front_up) == 0;
  if (pthread_atfork(before_fork, after_fork, after_fork_in_child) != 0) {
    report_line("cannot register fork handlers: a child of a program with threads may hang");
  }
}

static void move_in(Front *front) {
  front_mine = front;
  must_share = false;
  front->frees = front->countdown = front->interval = 0;
  // This may allocate. If it fails, find_orphan() stands in for the destructor.
  pthread_setspecific(thread_end, front);
}

Front *fronts_enter_slowly(Front *wished) {
  if (must_share) return NULL;
  fronts_start();
  if (front_mine == &front_none) {
    Front *front = can_own ? take_front(wished) : NULL;
    must_share = front == NULL;
    if (must_share) return NULL;
    move_in(front);
  }
  return front_reopen(front_mine) ? front_mine : NULL;
}

void fronts_move_to(Front *wished) {
  lock(&fronts_lock);
  bool is_vacant = wished->owner == VACANT;
  if (is_vacant) wished->owner = front_mine->owner;
  unlock(&fronts_lock);
  if (!is_vacant) return;
  give_front_up(front_mine);
  move_in(wished);
}

Front *fronts_borrow_shared(void) {
  Front *_Atomic *stripe = &shared[scramble((uint32_t)((uintptr_t)&must_share >> 12)) /
                                   (UINT32_MAX / SHARED_FRONTS + 1)];
  if (!atomic_load(stripe)) {
    lock(&fronts_lock);
    Front *front = atomic_load(stripe) ? NULL : add_front();
    if (front) {
      front->owner = SHARED;
      atomic_store(stripe, front);
    }
    unlock(&fronts_lock);
  }
  Front *front = atomic_load(stripe);
  if (!front || !front_borrow(front, true)) return NULL;
  STORE_RELAXED(front->settled, false);
  return front;
}
