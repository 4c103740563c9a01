// Catches the instruction that changes one byte. Its page is made read-only; each write to the
// page is let through for a single step, and then the byte is looked at. Only x86 can step without
// a debugger, so elsewhere nothing is caught.

#ifndef HEAPSMITH_WATCH_H
#define HEAPSMITH_WATCH_H

#include <stdbool.h>
#include <stdint.h>

// `on_change` is called from a signal handler, just after the write.
void watch_start(const uint8_t *byte, void (*on_change)(void));

void watch_stop(void);

// For a SIGSEGV handler. Returns whether the access was to the watched page; if so, it will be
// made once the handler returns.
bool watch_admits(const void *address, void *context);

#endif
