// Measures one run of a command. The kernel starts a process's peak of resident memory at the size
// of whatever forked it, so this cannot be done from a JVM.

#ifndef HEAPSMITH_STOPWATCH_H
#define HEAPSMITH_STOPWATCH_H

#include <stdbool.h>
#include <stdint.h>

// Runs the command in a session of its own, and at its end kills every process that it started.
// Its output is dropped, or with `keeps_output` joins standard error. A limit of 0 is none.
//
// SIGINT, SIGTERM, SIGHUP or the death of our parent sends the command SIGTERM, and gives it five
// seconds to end.
//
// Prints "ENDING CODE WALL_NS PROCESSOR_NS PEAK_BYTES". ENDING is "exited", "crashed", "stopped"
// (at the limit) or "dismissed" (on request; CODE is then the signal that it died of, or 0).
// Returns 0, or the errno of a command that could not be started.
int32_t time_command(char **command, int64_t limit_ms, bool keeps_output);

#endif
