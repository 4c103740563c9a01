// The runner's line to the process that started it. Nothing here calls malloc, which may be the
// allocator being measured.

#ifndef HEAPSMITH_CHANNEL_H
#define HEAPSMITH_CHANNEL_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

// The call in progress, counted from 0; a crash is blamed on it.
enum { NO_CALL = -1 };
extern volatile int64_t current_call;

// Takes standard input and output for itself, so a plug-in may print and read as it likes.
void channel_open(void);

// Turns crashes and exits into "fault" replies.
void channel_report_crashes(void);

// Reads a line, without its end. Returns false when there are no more.
bool channel_read(char *line, size_t capacity);

__attribute__((format(printf, 1, 2))) void reply(const char *format, ...);

// The subject is faulty. Replies "fault CALL WHAT" and ends the process.
_Noreturn void fault(const char *what);

// The run cannot be set up. Replies "error WHAT: WHY" and ends the process.
_Noreturn void give_up(const char *what, const char *why);

// Memory for the harness, zeroed and resident, so that it is not counted against the subject.
void *map_scratch(size_t bytes);

// Maps a whole file, shared, and writable if asked.
void *map_file(const char *path, bool writable);

#endif
