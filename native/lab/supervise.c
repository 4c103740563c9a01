// Runs each scenario in a new process, which alone loads the plug-in. So no global state carries
// over, and whatever becomes of that process is only a line in the journal.

#define _GNU_SOURCE
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "channel.h"
#include "journal.h"
#include "output.h"
#include "stack.h"

enum { TICK_MS = 5, SETUP_PATIENCE_MS = 2000, LONGEST_SCENARIO_MS = 5000, LAST_WORDS_MS = 500 };

static int64_t processor_ms(pid_t child) {
  clockid_t clock = 0;
  struct timespec time = {0};
  if (clock_getcpuclockid(child, &clock) == 0) clock_gettime(clock, &time);
  return time.tv_sec * 1000 + time.tv_nsec / 1000000;
}

static bool is_runnable(pid_t child) {
  char text[64];
  snprintf(text, sizeof text, "/proc/%d/stat", child);
  FILE *file = fopen(text, "r");
  if (!file) return false;
  const char *name_end = fgets(text, sizeof text, file) ? strrchr(text, ')') : NULL;
  fclose(file);
  return name_end && name_end[2] == 'R';
}

// Counts only the time that the child spends running or asleep, so that waiting for its turn on a
// busy machine is not taken for a hang. Returns false if it hangs.
static bool await(pid_t child, Journal *journal, int64_t patience_ms, int *status) {
  sigset_t ended;
  sigemptyset(&ended);
  sigaddset(&ended, SIGCHLD);
  sigprocmask(SIG_BLOCK, &ended, NULL);
  int64_t at = AT_LOAD;
  int64_t running = 0;
  int64_t asleep = 0;
  int64_t since = 0;
  while (waitpid(child, status, WNOHANG) == 0) {
    if (sigtimedwait(&ended, NULL, &(struct timespec){.tv_nsec = TICK_MS * 1000000L}) > 0) continue;
    output_limit();
    running = processor_ms(child);
    if (!is_runnable(child)) asleep += TICK_MS;
    if (journal->at != at || journal->touching != IN_PLUG_IN) since = running + asleep;
    at = journal->at;
    if (running + asleep - since > (at < 0 ? SETUP_PATIENCE_MS : patience_ms)) return false;
    if (running + asleep > LONGEST_SCENARIO_MS) journal->time_is_up = true;
  }
  return true;
}

// The child is first asked to say where it is.
static void stop(pid_t child, int *status) {
  kill(child, SIGXCPU);
  for (int32_t waited = 0; waited < LAST_WORDS_MS; waited++) {
    if (waitpid(child, status, WNOHANG) != 0) return;
    nanosleep(&(struct timespec){.tv_nsec = 1000000}, NULL);
  }
  kill(child, SIGKILL);
  waitpid(child, status, 0);
}

static void run(const char *plugin_path, Journal *journal, int64_t patience_ms) {
  journal->at = AT_LOAD;
  journal->touching = IN_PLUG_IN;
  journal->ending = UNFINISHED;
  journal->time_is_up = journal->checking = false;
  journal->accessed = NO_BLOCK;
  journal->checker_spoke_at = NOTHING;
  journal->stack[0] = '\0';
  output_clear();
  pid_t child = fork();
  if (child < 0) give_up("cannot start a process", strerror(errno));
  if (child == 0) {
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    execute(plugin_path, journal);
  }
  int status = 0;
  bool ended = await(child, journal, patience_ms, &status);
  if (!ended) stop(child, &status);
  output_read(output_size() - (TEXT_BYTES - 1), journal->printed, TEXT_BYTES);
  if (journal->ending != UNFINISHED) return;
  journal->ending = !ended ? HUNG : WIFSIGNALED(status) ? CRASHED : EXITED;
  journal->value = WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status);
}

void serve_fuzzer(const char *plugin_path, const char *journal_path) {
  Journal *journal = map_file(journal_path, true);
  output_capture();
  stack_prepare();
  char line[64] = {0};
  while (channel_read(line, sizeof line)) {
    run(plugin_path, journal, strtoll(line + strlen("run "), NULL, 10));
    reply("ok");
  }
  _exit(0);
}
