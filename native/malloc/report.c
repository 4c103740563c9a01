#define _GNU_SOURCE
#include "report.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

// Clear of the numbers that shells and programs choose for themselves.
enum { LOWEST_COPY = 200 };

static int copy = -1;
static struct stat copied;

void report_keep_stream(void) {
  int saved = errno;
  if (fstat(STDERR_FILENO, &copied) == 0) copy = fcntl(STDERR_FILENO, F_DUPFD_CLOEXEC, LOWEST_COPY);
  errno = saved;
}

// The program may have closed the copy too, and put its number to another use.
static int stream(void) {
  struct stat now;
  bool is_kept = copy >= 0 && fstat(copy, &now) == 0 && now.st_dev == copied.st_dev &&
                 now.st_ino == copied.st_ino;
  return is_kept ? copy : STDERR_FILENO;
}

void report_line(const char *format, ...) {
  int saved = errno;
  char line[256] = "heapsmith: ";
  size_t length = strlen(line);
  va_list arguments;
  va_start(arguments, format);
  vsnprintf(line + length, sizeof line - length, format, arguments);
  va_end(arguments);
  for (; line[length] != '\0'; length++) {
    if ((unsigned char)line[length] < ' ') line[length] = '?';
  }
  line[length++] = '\n';
  while (syscall(SYS_write, stream(), line, length) < 0 && errno == EINTR) continue;
  errno = saved;
}

void report_bad_block(const char *call, const void *address, Cause cause) {
  static const char *const causes[] = {
      [FREED_ALREADY] = "the block was freed already (a double free)",
      [INTERIOR] = "an interior pointer, inside a block but not at its start",
      [FOREIGN] = "a foreign pointer, not in any block of this malloc",
  };
  report_line("%s(%p): %s", call, address, causes[cause]);
  abort();
}
