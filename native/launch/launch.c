// Starts a user's program on a preloaded library. Launch.java and the launcher script call it.
//
//   heapsmith-launch run LIBRARY COMMAND...     becomes the command
//   heapsmith-launch time LIBRARY LIMIT_MS keep|drop COMMAND...
//                                               see stopwatch.h; LIBRARY may be empty
//   heapsmith-launch check PROGRAM...           prints the first obstacle to preloading
//   heapsmith-launch malloc                     prints the file that its own malloc comes from

#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "obstacle.h"
#include "stopwatch.h"

enum { BAD_INPUT = 2 };

static int32_t cannot_run(const char *name, int32_t error) {
  fprintf(stderr, "heapsmith: cannot run %s: %s\n", name, strerror(error));
  return BAD_INPUT;
}

// The first malloc in the list is the one that serves, and the user's other preloads stay.
static bool preload_first(const char *library) {
  const char *others = getenv("LD_PRELOAD");
  if (!others || !*others) return setenv("LD_PRELOAD", library, 1) == 0;
  char *list = NULL;
  if (asprintf(&list, "%s:%s", library, others) < 0) return false;
  bool set = setenv("LD_PRELOAD", list, 1) == 0;
  free(list);
  return set;
}

// A program that takes no preload still runs: the programs that it starts may take it.
static int32_t run(const char *library, char **command) {
  report_obstacle(stderr, "heapsmith: warning: ", command[0]);
  if (preload_first(library)) execvp(command[0], command);
  return cannot_run(command[0], errno);
}

static int32_t time_on(const char *library, const char *limit_ms, const char *output,
                       char **command) {
  if ((*library ? setenv("LD_PRELOAD", library, 1) : unsetenv("LD_PRELOAD")) != 0)
    return cannot_run(command[0], errno);
  int32_t error = time_command(command, strtoll(limit_ms, NULL, 10), strcmp(output, "keep") == 0);
  return error ? cannot_run(command[0], error) : 0;
}

static int32_t check(char **programs) {
  while (*programs && !report_obstacle(stdout, "", *programs)) programs++;
  return 0;
}

static int32_t name_malloc(void) {
  Dl_info source;
  return dladdr(dlsym(RTLD_DEFAULT, "malloc"), &source) && puts(source.dli_fname) >= 0 ? 0
                                                                                       : BAD_INPUT;
}

int main(int argc, char **argv) {
  if (argc > 3 && strcmp(argv[1], "run") == 0) return run(argv[2], argv + 3);
  if (argc > 5 && strcmp(argv[1], "time") == 0) return time_on(argv[2], argv[3], argv[4], argv + 5);
  if (argc == 2 && strcmp(argv[1], "malloc") == 0) return name_malloc();
  if (argc > 1 && strcmp(argv[1], "check") == 0) return check(argv + 2);
  fputs("heapsmith-launch is a part of the heapsmith command; see heapsmith run --help\n", stderr);
  return BAD_INPUT;
}
