#define _GNU_SOURCE
#include "stopwatch.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { NS_IN_US = 1000, NS_IN_MS = 1000000, NS_IN_S = 1000000000, GRACE_S = 5 };

typedef enum { BY_ITSELF, AT_THE_LIMIT, ON_REQUEST } Cause;

typedef struct {
  pid_t child;
  bool has_ended;
  int status;
} Run;

static int64_t now_ns(void) {
  struct timespec time = {0};
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * NS_IN_S + time.tv_nsec;
}

static int64_t ns_of(struct timeval time) {
  return time.tv_sec * NS_IN_S + time.tv_usec * NS_IN_US;
}

// A successful exec closes `failures`; otherwise the errno goes there.
static _Noreturn void become(char **command, const sigset_t *mask, bool keeps_output,
                             int32_t failures) {
  int32_t output = keeps_output ? STDERR_FILENO : open("/dev/null", O_WRONLY | O_CLOEXEC);
  if (output >= 0 && dup2(output, STDOUT_FILENO) >= 0 && setsid() >= 0 &&
      prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && sigprocmask(SIG_SETMASK, mask, NULL) == 0)
    execvp(command[0], command);
  int32_t error = errno;
  _exit(write(failures, &error, sizeof error) == sizeof error ? 0 : 1);
}

// Returns false once no child is left.
static bool reap(Run *run) {
  for (;;) {
    int status = 0;
    pid_t ended = waitpid(-1, &status, WNOHANG);
    if (ended <= 0) return ended == 0;
    if (ended == run->child) *run = (Run){.child = ended, .has_ended = true, .status = status};
  }
}

// Returns the signal, 0 at the deadline, or -1 if it was woken for nothing.
static int32_t await_signal(const sigset_t *awaited, int64_t deadline) {
  int64_t left = deadline - now_ns();
  if (left <= 0) return 0;
  return sigtimedwait(awaited, NULL, &(struct timespec){left / NS_IN_S, left % NS_IN_S});
}

static Cause await_end(Run *run, const sigset_t *awaited, int64_t deadline) {
  while (reap(run) && !run->has_ended) {
    int32_t got = await_signal(awaited, deadline);
    if (got == 0) return AT_THE_LIMIT;
    if (got > 0 && got != SIGCHLD) return ON_REQUEST;
  }
  return BY_ITSELF;
}

static bool is_our_child(int64_t process) {
  siginfo_t ignored;
  return waitid(P_PID, (id_t)process, &ignored, WEXITED | WNOHANG | WNOWAIT) == 0;
}

// A child's number is its own until we reap it, so no stranger is hit. Returns whether any was.
static bool signal_children(int32_t signal, pid_t spared_group) {
  DIR *processes = opendir("/proc");
  if (!processes) return false;
  bool any = false;
  for (struct dirent *entry; (entry = readdir(processes));) {
    pid_t process = (pid_t)strtol(entry->d_name, NULL, 10);
    if (process > 0 && is_our_child(process) && getpgid(process) != spared_group)
      any |= kill(process, signal) == 0;
  }
  closedir(processes);
  return any;
}

// The whole group is asked, since a wrapper such as `sh -c` passes no signal on.
static void dismiss(Run *run, const sigset_t *awaited) {
  signal_children(SIGTERM, run->child);
  if (kill(-run->child, SIGTERM) != 0) return;
  int64_t deadline = now_ns() + (int64_t)GRACE_S * NS_IN_S;
  while (reap(run) && await_signal(awaited, deadline) != 0) continue;
}

// Orphans come to us, so each round finds the children of those that the last one killed.
static void kill_descendants(Run *run, const sigset_t *awaited) {
  while (reap(run) && signal_children(SIGKILL, 0)) await_signal(awaited, now_ns() + 10 * NS_IN_MS);
}

static int32_t report(const Run *run, Cause cause, int64_t wall) {
  struct rusage usage;
  if (getrusage(RUSAGE_CHILDREN, &usage) != 0) return errno;
  int32_t signal = WIFSIGNALED(run->status) ? WTERMSIG(run->status) : 0;
  const char *ending = signal ? "crashed" : "exited";
  if (cause != BY_ITSELF) ending = cause == ON_REQUEST ? "dismissed" : "stopped";
  printf("%s %d %" PRId64 " %" PRId64 " %" PRId64 "\n", ending,
         signal || cause != BY_ITSELF ? signal : WEXITSTATUS(run->status), wall,
         ns_of(usage.ru_utime) + ns_of(usage.ru_stime), (int64_t)usage.ru_maxrss * 1024);
  return 0;
}

static sigset_t awaited_signals(void) {
  sigset_t signals;
  sigemptyset(&signals);
  sigaddset(&signals, SIGCHLD);
  sigaddset(&signals, SIGINT);
  sigaddset(&signals, SIGTERM);
  sigaddset(&signals, SIGHUP);
  return signals;
}

int32_t time_command(char **command, int64_t limit_ms, bool keeps_output) {
  sigset_t awaited = awaited_signals();
  sigset_t mask;
  int failures[2];
  // Under nohup, a hang-up is to be ignored.
  struct sigaction on_hang_up;
  if (sigaction(SIGHUP, NULL, &on_hang_up) == 0 && on_hang_up.sa_handler == SIG_IGN)
    sigdelset(&awaited, SIGHUP);
  if (sigprocmask(SIG_BLOCK, &awaited, &mask) != 0 || prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 ||
      prctl(PR_SET_CHILD_SUBREAPER, 1) != 0 || pipe2(failures, O_CLOEXEC) != 0)
    return errno;
  int64_t start = now_ns();
  pid_t child = fork();
  if (child < 0) return errno;
  if (child == 0) become(command, &mask, keeps_output, failures[1]);
  close(failures[1]);
  int32_t error = 0;
  if (read(failures[0], &error, sizeof error) != 0) return error ? error : errno;

  Run run = {.child = child};
  Cause cause = await_end(&run, &awaited, limit_ms > 0 ? start + limit_ms * NS_IN_MS : INT64_MAX);
  int64_t wall = now_ns() - start;
  if (cause == ON_REQUEST) dismiss(&run, &awaited);
  kill_descendants(&run, &awaited);
  return report(&run, cause, wall);
}
