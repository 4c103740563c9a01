#include "front.h"

_Static_assert(offsetof(Front, heaps) == 0, "front_of() takes the heaps for their front");

Front front_none;
_Thread_local Front *front_mine = &front_none;

Front *front_create(void) {
  Front *front = (Front *)pages_map(align_up(sizeof(Front), pages_size()), 1);
  if (!front) return NULL;
  front->lock = (Lock)PTHREAD_MUTEX_INITIALIZER;
  front->inbox.lock = (Lock)PTHREAD_MUTEX_INITIALIZER;
  front->swept = sync_now();
  STORE_RELAXED(front->active, front->swept);
  return front;
}

bool front_reopen(Front *front) {
  lock(&front->lock);
  if (!front->heaps.current) front->heaps.current = region_create(&front->heaps, 0);
  Region *region = front->heaps.current;
  if (region) {
    front->may_be_in_use = true;
    front->frees = front_frees(front);
    front->countdown = front->interval = 0;
    STORE_RELAXED(front->settled, false);
    STORE_RELAXED(front->busy, true);
    STORE_RELAXED(front->open, &region->heap);
  }
  unlock(&front->lock);
  return region != NULL;
}

bool front_borrow(Front *front, bool waits) {
  if (waits) {
    lock(&front->lock);
  } else if (!try_lock(&front->lock)) {
    return false;
  }
  if (!front->may_be_in_use) return true;
  STORE_RELAXED(front->open, NULL);
  if (front == front_mine) {
    front->may_be_in_use = false;
    return true;
  }
  bool is_out = sync_barrier();
  for (uint32_t attempt = 0; is_out && atomic_load(&front->busy); attempt++) {
    is_out = waits;
    if (waits) sync_pause(attempt);
  }
  front->may_be_in_use = !is_out;
  if (!is_out) unlock(&front->lock);
  return is_out;
}

void front_publish(Front *front) {
  HeapTotals totals = heaps_totals(&front->heaps);
  STORE_RELAXED(front->live, totals.live);
  STORE_RELAXED(front->unused, heaps_unused(totals));
  STORE_RELAXED(front->spare, heaps_spare(&front->heaps));
}

void front_return(Front *front) {
  front_publish(front);
  unlock(&front->lock);
}
