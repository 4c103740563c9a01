#include "messages.h"

// An inbox is also full at this many bytes, so that a sleeping owner keeps little from others.
enum { INBOX_BYTES = 2 * MIB };

enum { PREFETCH_DISTANCE = 16 };

ALWAYS_INLINE void free_block(void *block) {
  Region *region = region_of(block);
  // The region has gone only if the block was freed meanwhile.
  if (UNLIKELY(!region)) report_bad_block("free", block, FREED_ALREADY);
  bool was_sealed = looks_sealed(block);
  unsealed(block);
  if (LIKELY(was_sealed) && LIKELY(region_free(region, block))) return;
  bool is_live = region_usable_size(region, block) != 0;
  report_bad_block("free", block, is_live ? USED_AFTER_FREE : region_cause(region, block));
}

__attribute__((flatten, noinline)) void messages_read(Front *front) {
  Inbox *inbox = &front->inbox;
  size_t bytes = LOAD_RELAXED(inbox->bytes_written);
  size_t end = atomic_load_explicit(&inbox->written, memory_order_acquire);
  size_t fetched = LOAD_RELAXED(inbox->read);
  for (size_t at = fetched; at != end; at++) {
    for (; fetched != end && fetched - at < PREFETCH_DISTANCE; fetched++) {
      const uint8_t *block = inbox->blocks[fetched % INBOX_SIZE];
      __builtin_prefetch(block, 1);
      __builtin_prefetch(block - WORD);  // its tag
    }
    free_block(inbox->blocks[at % INBOX_SIZE]);
  }
  STORE_RELAXED(inbox->bytes_read, bytes);
  atomic_store_explicit(&inbox->read, end, memory_order_release);
}

void messages_take(Front *front, Outbox *taken) {
  memcpy(taken, &front->outbox, offsetof(Outbox, messages) + front->outbox.count * sizeof(Message));
  front->outbox.count = front->outbox.bytes = 0;
}

// Moves the messages for one front into its inbox. False, with none moved, if that is full.
static bool post(Outbox *outbox, Front *to) {
  Inbox *inbox = &to->inbox;
  lock(&inbox->lock);
  size_t written = LOAD_RELAXED(inbox->written);
  size_t waiting = written - atomic_load_explicit(&inbox->read, memory_order_acquire);
  bool has_room = waiting + outbox->count <= INBOX_SIZE && messages_waiting_bytes(to) < INBOX_BYTES;
  if (has_room) {
    size_t bytes = LOAD_RELAXED(inbox->bytes_written);
    size_t kept = 0;
    for (size_t index = 0; index < outbox->count; index++) {
      Message message = outbox->messages[index];
      if (message.to != to) {
        outbox->messages[kept++] = message;
        continue;
      }
      inbox->blocks[written++ % INBOX_SIZE] = message.block;
      bytes += message.size;
    }
    outbox->count = kept;
    atomic_store_explicit(&inbox->written, written, memory_order_release);
    STORE_RELAXED(inbox->bytes_written, bytes);
  }
  unlock(&inbox->lock);
  return has_room;
}

void messages_send(Outbox *outbox) {
  while (outbox->count > 0) {
    Front *to = outbox->messages[0].to;
    if (post(outbox, to)) continue;
    if (front_borrow(to, true)) {
      messages_read(to);
      STORE_RELAXED(to->settled, false);
      front_return(to);
    } else {
      // A sandbox has taken the barrier away. A leak is better than a wait without end.
      outbox->messages[0] = outbox->messages[--outbox->count];
    }
  }
}
