#define _GNU_SOURCE
#include "output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "channel.h"

enum { MOST_BYTES = 16 << 20, BYTES_KEPT = 4096 };

static int32_t file;

static void require(bool done) {
  if (!done) give_up("cannot keep the plug-in's output", strerror(errno));
}

void output_capture(void) {
  file = memfd_create("output", 0);
  require(file >= 0 && fcntl(file, F_SETFL, O_APPEND) == 0);
  require(dup2(file, STDOUT_FILENO) >= 0 && dup2(file, STDERR_FILENO) >= 0);
  require(setvbuf(stdout, NULL, _IONBF, 0) == 0);
}

void output_clear(void) { require(ftruncate(file, 0) == 0); }

void output_limit(void) {
  int64_t size = output_size();
  if (size > MOST_BYTES)
    require(fallocate(file, FALLOC_FL_PUNCH_HOLE | FALLOC_FL_KEEP_SIZE, 0, size - BYTES_KEPT) == 0);
}

int64_t output_size(void) { return lseek(file, 0, SEEK_END); }

void output_read(int64_t from, char *text, size_t capacity) {
  ssize_t length = pread(file, text, capacity - 1, from > 0 ? from : 0);
  for (ssize_t i = 0; i < length; i++) {
    if (text[i] == '\0') text[i] = ' ';
  }
  text[length > 0 ? length : 0] = '\0';
}
