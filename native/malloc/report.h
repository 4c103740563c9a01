// Lines on the standard error stream, written without allocating.

#ifndef HEAPSMITH_MALLOC_REPORT_H
#define HEAPSMITH_MALLOC_REPORT_H

// Why an address is not a live block.
typedef enum { FREED_ALREADY, INTERIOR, FOREIGN } Cause;

// The format may hold strings, integers and pointers.
__attribute__((format(printf, 1, 2))) void report_line(const char *format, ...);

// Keeps a copy of the stream, since many programs close theirs just before they exit.
void report_keep_stream(void);

_Noreturn void report_bad_block(const char *call, const void *address, Cause cause);

#endif
