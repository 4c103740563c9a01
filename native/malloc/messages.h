// Messages: frees of blocks that another front owns. Only its holder changes a block's state.
//
// The sender checks that the block is live, and seals it. A second free while the message is on its
// way finds the seal; or, if that free is the owner's, it leaves the block not live, or handed out
// again with the seal wiped. So whoever reads the message finds every double free.

#ifndef HEAPSMITH_MALLOC_MESSAGES_H
#define HEAPSMITH_MALLOC_MESSAGES_H

#include "front.h"

enum { SEAL_AT = 8, SEALED_SIZE = SEAL_AT + sizeof(uint32_t) };

ALWAYS_INLINE uint32_t seal_for(const void *block) {
  return scramble((uint32_t)(uintptr_t)block | 1);
}

ALWAYS_INLINE void *with_seal(void *block, uint32_t seal) {
  memcpy((uint8_t *)block + SEAL_AT, &seal, sizeof seal);
  return block;
}

ALWAYS_INLINE void *unsealed(void *block) { return with_seal(block, 0); }

// A live block's bytes may look sealed by chance.
ALWAYS_INLINE bool looks_sealed(const void *block) {
  uint32_t seal = 0;
  memcpy(&seal, (const uint8_t *)block + SEAL_AT, sizeof seal);
  return seal == seal_for(block);
}

static inline bool messages_are_waiting(Front *front) {
  return LOAD_RELAXED(front->inbox.written) != LOAD_RELAXED(front->inbox.read);
}

static inline size_t messages_waiting_bytes(Front *front) {
  size_t read = LOAD_RELAXED(front->inbox.bytes_read);
  return larger(LOAD_RELAXED(front->inbox.bytes_written), read) - read;
}

// Frees the blocks named in the inbox of a front that is held. Aborts at a bad one.
void messages_read(Front *front);

// Moves the messages of a front that is held into `taken`, to be sent once it has been let go.
void messages_take(Front *front, Outbox *taken);

// No front may be held: the sender itself reads an inbox that is full.
void messages_send(Outbox *outbox);

#endif
