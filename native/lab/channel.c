#define _GNU_SOURCE
#include "channel.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>

volatile int64_t current_call = NO_CALL;

static int32_t commands, replies;

void reply(const char *format, ...) {
  char line[1024];
  va_list values;
  va_start(values, format);
  // NOLINTNEXTLINE(clang-analyzer-valist.Uninitialized): va_start is just above
  size_t length = (size_t)vsnprintf(line, sizeof line, format, values);
  va_end(values);
  if (length >= sizeof line) length = sizeof line - 1;
  line[length] = '\n';
  if (write(replies, line, length + 1) < 0) _exit(1);
}

void fault(const char *what) {
  reply("fault %" PRId64 " %s", current_call, what);
  _exit(1);
}

void give_up(const char *what, const char *why) {
  reply("error %s: %s", what, why);
  _exit(2);
}

static void on_signal(int number) {
  if (number == SIGABRT) fault("aborted");
  if (number == SIGSEGV) fault("crashed with SIGSEGV");
  if (number == SIGBUS) fault("crashed with SIGBUS");
  fault(number == SIGFPE ? "crashed with SIGFPE" : "crashed on an illegal instruction");
}

static void on_exit_call(void) { fault("called exit"); }

void channel_open(void) {
  commands = fcntl(STDIN_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  replies = fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
  int32_t nowhere = open("/dev/null", O_RDWR);
  dup2(nowhere, STDIN_FILENO);
  dup2(nowhere, STDOUT_FILENO);
  setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
}

void channel_report_crashes(void) {
  // A stack of its own lets the handler report a stack overflow too.
  enum { SIGNAL_STACK = 1 << 16 };
  sigaltstack(&(stack_t){.ss_sp = map_scratch(SIGNAL_STACK), .ss_size = SIGNAL_STACK}, NULL);
  static const int32_t CRASHES[] = {SIGSEGV, SIGBUS, SIGFPE, SIGILL, SIGTRAP, SIGABRT};
  for (size_t i = 0; i < sizeof CRASHES / sizeof *CRASHES; i++) {
    sigaction(CRASHES[i], &(struct sigaction){.sa_handler = on_signal, .sa_flags = SA_ONSTACK},
              NULL);
  }
  if (atexit(on_exit_call) != 0) give_up("atexit", "no room");
}

bool channel_read(char *line, size_t capacity) {
  for (size_t length = 0; length < capacity; length++) {
    if (read(commands, line + length, 1) != 1) return false;
    if (line[length] == '\n') {
      line[length] = '\0';
      return true;
    }
  }
  return false;
}

void *map_scratch(size_t bytes) {
  void *memory = mmap(NULL, bytes + 1, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
  if (memory == MAP_FAILED) give_up("cannot map memory", strerror(errno));
  return memset(memory, 0, bytes + 1);
}

void *map_file(const char *path, bool writable) {
  struct stat status;
  int32_t file = open(path, writable ? O_RDWR : O_RDONLY);
  if (file < 0 || fstat(file, &status) != 0) give_up(path, strerror(errno));
  void *memory = mmap(NULL, (size_t)status.st_size, PROT_READ | (writable ? PROT_WRITE : 0),
                      MAP_SHARED | MAP_POPULATE, file, 0);
  if (memory == MAP_FAILED) give_up(path, strerror(errno));
  close(file);
  return memory;
}
