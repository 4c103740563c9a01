#define _GNU_SOURCE
#include "report.h"

#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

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
  while (syscall(SYS_write, STDERR_FILENO, line, length) < 0 && errno == EINTR) continue;
  errno = saved;
}

void report_bad_block(const char *call, const void *address, Cause cause) {
  static const char *const causes[] = {
      [FREED_ALREADY] = "the block was freed already (a double free)",
      [INTERIOR] = "an interior pointer, inside a block but not at its start",
      [FOREIGN] = "a foreign pointer, not in any block of this malloc",
      [USED_AFTER_FREE] = "the block was freed already (a double free), or written after its free",
  };
  report_line("%s(%p): %s", call, address, causes[cause]);
  abort();
}
