// Looks in a program's file for what keeps a preloaded malloc out of it.

#ifndef HEAPSMITH_OBSTACLE_H
#define HEAPSMITH_OBSTACLE_H

#include <stdbool.h>
#include <stdio.h>

// Finds `name` as a shell would. If its file shows an obstacle, prints one line that says so,
// after the text `before`, and returns true.
bool report_obstacle(FILE *out, const char *before, const char *name);

#endif
