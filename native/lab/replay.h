// The passes over a trace. Each answers on the channel.

#ifndef HEAPSMITH_REPLAY_H
#define HEAPSMITH_REPLAY_H

#include "subject.h"

typedef struct {
  uint64_t failed, peak_met;
  int64_t peak_resident;
  uint64_t misaligned;
} Checked;

// With no block live, replays the trace, writes every block in full and checks that it keeps its
// bytes. It alone does not answer.
Checked checked_pass(Subject *subject, const Trace *trace);

// Starts the subject, and makes a checked pass.
// Replies "ok FAILED PEAK_MET PEAK_RESIDENT MISALIGNED", and returns FAILED.
uint64_t verify_pass(Subject *subject, const Trace *trace);

// Replies "ok NANOSECONDS FAILED AGED_RESIDENT RAN_OUT" for the quickest of as many passes as fill
// a few milliseconds. RAN_OUT is 1 once a pass has refused more than the first did; each pass then
// has a new heap. AGED_RESIDENT is the peak of a checked pass that follows the 15th timed one, or
// the one that ran out; until then it is -1.
void timed_passes(Subject *subject, const Trace *trace, uint64_t failed_when_verified);

// Times requests met, requests refused and frees apart. Replies "ok" and "NANOSECONDS CALLS" for
// each.
void split_passes(Subject *subject, const Trace *trace);

// Starts the subject. Replies "ok 1" if it meets every request, or else "ok 0".
void meets_every_request(Subject *subject, const Trace *trace);

// Carries one pass on until `calls` calls are made, writing every block in full. Replies
// "ok RESIDENT".
void advance_pass(Subject *subject, const Trace *trace, uint64_t calls);

#endif
