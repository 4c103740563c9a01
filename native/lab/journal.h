// A scenario and what came of it, in a file that Journal.java maps too. It outlives the
// process that runs the plug-in, so after a crash it still says which call was being made.

#ifndef HEAPSMITH_JOURNAL_H
#define HEAPSMITH_JOURNAL_H

#include <stdint.h>

// These three are as in Call.java, Journal.java and Observation.java.
enum { IDS = 8192 };
typedef enum { STEP_ALLOCATE, STEP_REALLOCATE, STEP_FREE, STEP_BAD_FREE, STEP_ZEROED } StepKind;
#define NO_BLOCK INT64_MIN

typedef struct {
  int64_t kind, id;
  uint64_t size, elements;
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
  NOT_ZEROED,  // `value` is the block's id
  PAST_BREAK,  // likewise; it ends beyond what mem_sbrk gave
  CHECK_FAILED,
} Ending;

enum { AT_LOAD = -2, AT_CREATE = -1, IN_PLUG_IN = -1, NOTHING = -1, TEXT_BYTES = 4096 };

// Bits of `options`, and of `features`.
enum { WITHOUT_CHECKER = 1, WITHOUT_DESTROY = 2, AT_HIGH_ADDRESS = 4 };
enum { HAS_REALLOC = 1, HAS_CALLOC = 2, HAS_OWN_MEMORY = 4, CHECKER_FAILS_NEW_HEAP = 8 };

typedef struct {
  // What to do.
  int64_t heap, count, options;
  int64_t watched_id, watched_byte;  // stop at the write that changes it, unless the id is NOTHING
  volatile int64_t time_is_up;       // asks for the remaining steps to be left out

  // What came of it.
  volatile int64_t at;        // the step being taken; `count` in allocator_destroy
  volatile int64_t touching;  // the block being filled or checked, or IN_PLUG_IN
  volatile int64_t checking;  // whether the plug-in's heap checker is running
  volatile int64_t ending, value, features, alignment;
  volatile int64_t region;            // its address
  volatile int64_t wrong_byte;        // the first, in a block that is not as it should be
  volatile int64_t accessed;          // a bad access, as an offset from the region, or NO_BLOCK
  volatile int64_t checker_spoke_at;  // the step after which it first printed, or NOTHING
  char checker_said[TEXT_BYTES];
  char stack[TEXT_BYTES];    // "ADDRESS FILE" lines, innermost first
  char printed[TEXT_BYTES];  // the end of the plug-in's output
  Step steps[];
} Journal;

// Takes the steps on a new heap of the plug-in, and ends the process.
_Noreturn void execute(const char *plugin_path, Journal *shared);

// Answers each command "run PATIENCE_MS" by executing the journal in a child process.
_Noreturn void serve_fuzzer(const char *plugin_path, const char *journal_path);

#endif
