#include "calls.h"

#include <errno.h>

#include "budget.h"
#include "fronts.h"
#include "messages.h"
#include "upkeep.h"

// An outbox is sent when it names this many bytes, if it is not full before.
enum { OUTBOX_BYTES = 64 * KIB };

// A thread is new for this many frees. Meanwhile the first messages of each outbox vote on its
// front.
enum { NEW_FOR = 1024, VOTERS = 16 };

static _Thread_local bool is_streaming;

static void let_go(Front *front) {
  if (LIKELY(front == front_mine)) {
    front_leave(front);
  } else {
    front_return(front);
  }
}

void calls_leave_with_upkeep(Front *front) {
  Outbox unsent;
  unsent.count = 0;
  Millis before = LOAD_RELAXED(front->active);
  Millis now = upkeep_own(front);
  is_streaming = front->interval == LONGEST_INTERVAL;
  if (now != before) messages_take(front, &unsent);
  let_go(front);
  if (now == before) return;
  messages_send(&unsent);
  upkeep_others(now);
}

ALWAYS_INLINE void leave(Front *front) {
  if (UNLIKELY(--front->countdown < 0)) {
    calls_leave_with_upkeep(front);
  } else {
    let_go(front);
  }
}

// A call that takes the lock of the spans can afford a look at the clock.
static void upkeep_now(void) {
  Front *front = fronts_enter(NULL);
  if (front) {
    calls_leave_with_upkeep(front);
  } else {
    upkeep_others(sync_now());
  }
}

ALWAYS_INLINE void *allocate_small(size_t size, size_t alignment) {
  Front *front = fronts_enter(NULL);
  if (UNLIKELY(!front) && !(front = fronts_borrow_shared())) return NULL;
  if (messages_are_waiting(front)) messages_read(front);
  Region *region = front->heaps.current;
  size_t held = region ? region->held : 0;
  void *block = heaps_allocate(&front->heaps, larger(size, SEALED_SIZE), alignment);
  bool has_moved = front->heaps.current != region;
  size_t gained = has_moved || !region ? 0 : region->held - held;
  if (UNLIKELY(has_moved)) STORE_RELAXED(front->open, NULL);
  if (LIKELY(block)) unsealed(block);
  front->frees--;  // leaving counts one
  leave(front);
  if (UNLIKELY(has_moved || gained != 0)) upkeep_growth(gained);
  return block;
}

NEVER_INLINE void *allocate_large(size_t size, size_t alignment, bool zeroed) {
  void *block = spans_allocate(size, alignment, zeroed);
  upkeep_now();
  upkeep_growth(0);
  return block;
}

ALWAYS_INLINE bool is_large(size_t size, size_t alignment) {
  return size >= LARGE || alignment > LARGEST_HEAP_ALIGNMENT;
}

NEVER_INLINE void *allocate_after_trim(size_t size, size_t alignment, bool zeroed) {
  void *block = NULL;
  if (size <= LARGEST_BLOCK && budget_could_allow(size)) {
    upkeep_trim();
    block = is_large(size, alignment) ? allocate_large(size, alignment, zeroed)
                                      : allocate_small(size, alignment);
  }
  if (!block) errno = ENOMEM;
  return block;
}

void *calls_allocate(size_t size, size_t alignment) {
  void *block = UNLIKELY(is_large(size, alignment)) ? allocate_large(size, alignment, false)
                                                    : allocate_small(size, alignment);
  return LIKELY(block) ? block : allocate_after_trim(size, alignment, false);
}

void *calls_allocate_large_zeroed(size_t size) {
  void *block = allocate_large(size, 1, true);
  return block ? block : allocate_after_trim(size, 1, true);
}

ALWAYS_INLINE size_t live_size(const char *call, const Region *region, const void *block) {
  size_t size = region_usable_size(region, block);
  if (UNLIKELY(size == 0)) report_bad_block(call, block, region_cause(region, block));
  return size;
}

// Like live_size(), but a block whose free is still on its way is not live. No front may be held.
ALWAYS_INLINE size_t settled_size(const char *call, const Region *region, const void *block) {
  size_t size = live_size(call, region, block);
  if (LIKELY(!looks_sealed(block))) return size;
  upkeep_deliver(true);
  return live_size(call, region, block);
}

NEVER_INLINE void leave_and_send(Front *front) {
  Outbox unsent;
  messages_take(front, &unsent);
  leave(front);
  messages_send(&unsent);
}

NEVER_INLINE void send_alone(Message message) {
  Outbox outbox = {.count = 1, .messages = {message}};
  messages_send(&outbox);
}

// A thread that carries on the work of one that has ended should have that one's front.
NEVER_INLINE void leave_and_vote(Front *front, Front *candidate) {
  static _Thread_local int64_t opened_at;
  const Outbox *outbox = &front->outbox;
  if (outbox->count == 1) opened_at = front_frees(front);
  int64_t votes = 0;
  for (size_t index = 0; outbox->count == VOTERS && index < VOTERS; index++) {
    votes += outbox->messages[index].to == candidate;
  }
  bool wins = votes != 0 && 3 * votes > 2 * (front_frees(front) - opened_at);
  leave(front);
  if (wins) fronts_move_to(candidate);
}

// A look at another heap's live map takes a cache line from its owner. A thread that frees without
// pause leaves that check to the reader of the message.
ALWAYS_INLINE size_t size_to_free(const Region *region, const void *block) {
  size_t size = is_streaming ? region_presumed_size(region, block) : 0;
  bool is_plausible = size != 0 && size < LARGE && !looks_sealed(block);
  return LIKELY(is_plausible) ? size : settled_size("free", region, block);
}

void calls_free(void *block) {
  Region *region = region_of(block);
  if (UNLIKELY(!region)) {
    spans_free(block);
    upkeep_now();
    return;
  }
  Message message = {block, front_of(region), size_to_free(region, block)};
  Front *front = fronts_enter(message.to);
  if (UNLIKELY(front == message.to)) {
    if (!region_free(region, block)) report_bad_block("free", block, region_cause(region, block));
    leave(front);
    return;
  }
  with_seal(block, seal_for(block));
  if (UNLIKELY(!front)) {
    send_alone(message);
    return;
  }
  Outbox *outbox = &front->outbox;
  outbox->messages[outbox->count++] = message;
  outbox->bytes += message.size;
  if (UNLIKELY(outbox->count == OUTBOX_SIZE || outbox->bytes >= OUTBOX_BYTES)) {
    leave_and_send(front);
  } else if (UNLIKELY(front->frees < NEW_FOR)) {
    leave_and_vote(front, message.to);
  } else {
    leave(front);
  }
}

size_t calls_usable_size(const char *call, const void *block) {
  Region *region = region_of(block);
  if (region) return live_size(call, region, block);
  size_t size = spans_usable_size(block);
  if (size == 0) spans_reject(call, block);
  return size;
}

static bool resize_small(Region *region, void *block, size_t size) {
  if (size >= LARGE || front_of(region) != front_mine) return false;
  Front *front = fronts_enter(NULL);
  size_t held = region->held;
  bool resized = region_resize(region, block, larger(size, SEALED_SIZE));
  size_t gained = region->held - held;
  leave(front);
  if (gained != 0) upkeep_growth(gained);
  return resized;
}

static void *resize_large(void *block, size_t size) {
  if (size < LARGE / 2) return NULL;
  void *resized = spans_resize(block, size);
  if (!resized && size <= LARGEST_BLOCK && budget_could_allow(size)) {
    if (upkeep_trim() != 0) resized = spans_resize(block, size);
  }
  upkeep_growth(0);
  return resized;
}

static void *resize_or_move(Region *region, void *block, size_t old_size, size_t size) {
  if (region && resize_small(region, block, size)) return block;
  void *moved = region ? NULL : resize_large(block, size);
  if (moved) return moved;
  moved = calls_allocate(size, 1);
  if (!moved) return NULL;
  memcpy(moved, block, smaller(old_size, size));
  calls_free(block);
  return moved;
}

void *calls_reallocate(void *block, size_t size) {
  Region *region = region_of(block);
  size_t old_size =
      region ? settled_size("realloc", region, block) : calls_usable_size("realloc", block);
  if (size == 0) {
    calls_free(block);
    return NULL;
  }
  if (is_close_fit(size, old_size)) return block;
  // A block that grows by small steps is given the next several at once.
  size_t ample = old_size + old_size / 8;
  bool creeps = old_size < size && size < ample;
  void *result = creeps ? resize_or_move(region, block, old_size, ample) : NULL;
  if (!result) result = resize_or_move(region, block, old_size, size);
  return result || size > old_size ? result : block;
}
