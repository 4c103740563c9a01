// Measures one run of a command. The kernel starts a process's peak of resident memory at the size
// of whatever forked it, so this cannot be done from a JVM.

#ifndef HEAPSMITH_STOPWATCH_H
#define HEAPSMITH_STOPWATCH_H

#include <stdint.h>

// Runs the command in a session of its own, with its output dropped, and ends what it leaves there.
// Prints "ENDING CODE WALL_NS PROCESSOR_NS PEAK_BYTES", where ENDING is "exited", "crashed" or
// "stopped". A limit of 0 is none. Returns 0, or the errno of a command that could not be started.
int32_t time_command(char **command, int64_t limit_ms);

#endif
