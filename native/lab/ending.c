#define _GNU_SOURCE
#include "ending.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "channel.h"
#include "stack.h"
#include "watch.h"

static Journal *journal;
static const Region *region;

void end(Ending ending, int64_t value) {
  journal->value = value;
  journal->ending = ending;
  _exit(0);
}

static void note_stack(const void *context) { stack_describe(context, journal->stack, TEXT_BYTES); }

// The first touch of a guard makes it readable and is tried again, so a second one is a write.
static void on_guard_touched(int64_t offset, const void *context) {
  if (journal->ending == READ_OUTSIDE) {
    if (offset != journal->value) end(READ_OUTSIDE, journal->value);
    note_stack(context);
    end(WROTE_OUTSIDE, offset);
  }
  journal->ending = READ_OUTSIDE;
  journal->value = offset;
  note_stack(context);
  uint8_t *guard =
      offset < 0 ? region->start - GUARD_BYTES : region->start + region->size + region->slack;
  if (mprotect(guard, GUARD_BYTES, PROT_READ) != 0) end(READ_OUTSIDE, offset);
}

static void on_signal(int number, siginfo_t *cause, void *context) {
  bool is_access = number == SIGSEGV || number == SIGBUS;
  // The processor names no address for a pointer that is not even of the right form.
  bool has_address = is_access && cause->si_code > 0 && cause->si_code != SI_KERNEL;
  if (has_address && watch_admits(cause->si_addr, context)) {
    note_stack(context);
    return;
  }
  if (is_access && journal->touching != IN_PLUG_IN) end(UNUSABLE, journal->touching);
  if (has_address && region->start && region_guards(*region, cause->si_addr)) {
    on_guard_touched(offset_in(*region, cause->si_addr), context);
    return;
  }
  if (journal->ending == READ_OUTSIDE) end(READ_OUTSIDE, journal->value);
  if (has_address) journal->accessed = offset_in(*region, cause->si_addr);
  journal->value = number;
  journal->ending = number == SIGXCPU ? HUNG : CRASHED;
  note_stack(context);
  _exit(0);
}

static void on_exit_call(void) {
  if (journal->ending == UNFINISHED) note_stack(NULL);
}

void record_endings(Journal *shared, const Region *guarded) {
  journal = shared;
  region = guarded;
  // A stack of its own lets the handler describe a stack overflow too.
  static uint8_t stack[1 << 17];
  bool ready = sigaltstack(&(stack_t){.ss_sp = stack, .ss_size = sizeof stack}, NULL) == 0;
  static const int32_t SIGNALS[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT, SIGXCPU};
  struct sigaction action = {.sa_sigaction = on_signal, .sa_flags = SA_SIGINFO | SA_ONSTACK};
  sigfillset(&action.sa_mask);
  for (size_t i = 0; i < sizeof SIGNALS / sizeof *SIGNALS; i++) {
    ready &= sigaction(SIGNALS[i], &action, NULL) == 0;
  }
  if (!ready || atexit(on_exit_call) != 0) give_up("cannot catch crashes", strerror(errno));
}
