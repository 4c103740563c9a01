// What the environment can set. docs/malloc.md describes each.

#ifndef HEAPSMITH_MALLOC_SETTINGS_H
#define HEAPSMITH_MALLOC_SETTINGS_H

#include <stddef.h>

#include "decay.h"

typedef struct {
  size_t limit;
  Millis delay;
  bool background, statistics;
} Settings;

// A bad value gets one line, and its default stands.
Settings settings_from_environment(void);

#endif
