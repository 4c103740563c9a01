// A scenario and what came of it, in a file that PlugInSubject.java maps too. It outlives the
// process that runs the plug-in, so after a crash it still says which call was being made.

#ifndef HEAPSMITH_JOURNAL_H
#define HEAPSMITH_JOURNAL_H

#include <stdint.h>

// These three are as in Call.java and Observation.java.
enum { IDS = 8192 };
typedef enum { STEP_ALLOCATE, STEP_REALLOCATE, STEP_FREE, STEP_BAD_FREE } StepKind;
#define NO_BLOCK INT64_MIN

typedef struct {
  int64_t kind, id;
  uint64_t size;
  int64_t result;  // written only if the call returns: an offset from the region, or NO_BLOCK
} Step;

typedef enum {
  UNFINISHED,
  FINISHED,
  CHANGED,         // `value` is the block's id
  LOST,            // likewise
  UNUSABLE,        // likewise; touching the block crashed
  READ_OUTSIDE,    // `value` is the offset from the region
  WROTE_OUTSIDE,   // likewise
  CREATE_REFUSED,  // allocator_create returned NULL
  CRASHED,         // `value` is the signal
  EXITED,          // `value` is the status
  HUNG,
} Ending;

enum { AT_LOAD = -2, AT_CREATE = -1, IN_PLUG_IN = -1 };

typedef struct {
  int64_t heap, count;
  volatile int64_t at;        // the step being taken; `count` in allocator_destroy
  volatile int64_t touching;  // the block being filled or checked, or IN_PLUG_IN
  volatile int64_t ending, value, has_realloc;
  volatile int64_t time_is_up;  // asks for the remaining steps to be left out
  Step steps[];
} Journal;

// Takes the steps on a new heap of the plug-in, and ends the process.
_Noreturn void execute(const char *plugin_path, Journal *shared);

// Answers each command "run PATIENCE_MS" by executing the journal in a child process.
_Noreturn void serve_fuzzer(const char *plugin_path, const char *journal_path);

#endif
