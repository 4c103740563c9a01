// What a plug-in prints while it is fuzzed. It is kept in a file that outlives its process.

#ifndef HEAPSMITH_OUTPUT_H
#define HEAPSMITH_OUTPUT_H

#include <stddef.h>
#include <stdint.h>

// Sends standard output and error there, unbuffered, in this process and its children.
void output_capture(void);

void output_clear(void);

// Drops all but the end, if there is much.
void output_limit(void);

int64_t output_size(void);

// Copies as much as fits, from that position or from the start if it is negative, as a string.
void output_read(int64_t from, char *text, size_t capacity);

#endif
