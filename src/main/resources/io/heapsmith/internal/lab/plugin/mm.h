// Stands in for the malloc lab's header. Handouts differ on what its functions return, so their
// declarations are taken from the solution, and follow.

#pragma once

#include <stddef.h>
#include <stdint.h>
#include <stdio.h>

typedef struct {
  const char *teamname, *name1, *id1, *name2, *id2, *name3, *id3;
} team_t;
