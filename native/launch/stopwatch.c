#define _GNU_SOURCE
#include "stopwatch.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

enum { NS_IN_US = 1000, NS_IN_MS = 1000000, NS_IN_S = 1000000000 };

static int64_t now_ns(void) {
  struct timespec time = {0};
  clock_gettime(CLOCK_MONOTONIC, &time);
  return time.tv_sec * NS_IN_S + time.tv_nsec;
}

static int64_t ns_of(struct timeval time) {
  return time.tv_sec * NS_IN_S + time.tv_usec * NS_IN_US;
}

// A successful exec closes `failures`; otherwise the errno goes there.
static _Noreturn void become(char **command, const sigset_t *mask, int32_t failures) {
  int32_t nowhere = open("/dev/null", O_WRONLY | O_CLOEXEC);
  if (nowhere >= 0 && dup2(nowhere, STDOUT_FILENO) >= 0 && setsid() >= 0 &&
      prctl(PR_SET_PDEATHSIG, SIGKILL) == 0 && sigprocmask(SIG_SETMASK, mask, NULL) == 0)
    execvp(command[0], command);
  int32_t error = errno;
  _exit(write(failures, &error, sizeof error) == sizeof error ? 0 : 1);
}

// Returns false if time ran out, or if this process was asked to end.
static bool await(pid_t child, const sigset_t *awaited, int64_t deadline) {
  for (;;) {
    siginfo_t ended = {0};
    if (waitid(P_PID, (id_t)child, &ended, WEXITED | WNOHANG | WNOWAIT) != 0 || ended.si_pid != 0)
      return true;
    int64_t left = deadline - now_ns();
    if (left <= 0) return false;
    int32_t got = sigtimedwait(awaited, NULL, &(struct timespec){left / NS_IN_S, left % NS_IN_S});
    if (got > 0 && got != SIGCHLD) return false;
  }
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

int32_t time_command(char **command, int64_t limit_ms) {
  sigset_t awaited = awaited_signals();
  sigset_t mask;
  int failures[2];
  // Under nohup, a hang-up is to be ignored.
  struct sigaction on_hang_up;
  if (sigaction(SIGHUP, NULL, &on_hang_up) == 0 && on_hang_up.sa_handler == SIG_IGN)
    sigdelset(&awaited, SIGHUP);
  if (sigprocmask(SIG_BLOCK, &awaited, &mask) != 0 || prctl(PR_SET_PDEATHSIG, SIGTERM) != 0 ||
      pipe2(failures, O_CLOEXEC) != 0)
    return errno;
  int64_t start = now_ns();
  pid_t child = fork();
  if (child < 0) return errno;
  if (child == 0) become(command, &mask, failures[1]);
  close(failures[1]);
  int32_t error = 0;
  if (read(failures[0], &error, sizeof error) != 0) return error ? error : errno;

  bool ended = await(child, &awaited, limit_ms > 0 ? start + limit_ms * NS_IN_MS : INT64_MAX);
  int64_t wall = now_ns() - start;
  // The child is not yet reaped, so its number still names its own group.
  kill(-child, SIGKILL);
  int status = 0;
  struct rusage usage;
  if (wait4(child, &status, 0, &usage) < 0) return errno;
  const char *ending = WIFSIGNALED(status) ? "crashed" : "exited";
  printf("%s %d %" PRId64 " %" PRId64 " %" PRId64 "\n", ended ? ending : "stopped",
         WIFSIGNALED(status) ? WTERMSIG(status) : WEXITSTATUS(status), wall,
         ns_of(usage.ru_utime) + ns_of(usage.ru_stime), (int64_t)usage.ru_maxrss * 1024);
  return 0;
}
