// A test is a function, run by its name in a process of its own, on the malloc that it is linked
// to.

#ifndef HEAPSMITH_MALLOC_TESTING_H
#define HEAPSMITH_MALLOC_TESTING_H

#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <semaphore.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "extensions.h"

// Some tests make wrong calls on purpose.
#if !defined(__clang__) && __GNUC__ >= 12
#pragma GCC diagnostic ignored "-Wuse-after-free"
#endif
#ifndef __clang__
#pragma GCC diagnostic ignored "-Walloc-size-larger-than="
#endif

#define KIB ((size_t)1 << 10)
#define MIB ((size_t)1 << 20)
#define COUNT(array) (sizeof(array) / sizeof *(array))

#define STACK (256 * KIB)
#define EXPORTED __attribute__((visibility("default")))

// Before any library's constructor; but musl runs nothing of a program's that early.
#ifdef __GLIBC__
#define EARLIEST ".preinit_array"
#else
#define EARLIEST ".init_array"
#endif
#define RUN_EARLIEST(function) \
  __attribute__((section(EARLIEST), used)) static void (*const earliest)(void) = function

#define CHECK(condition) ((condition) ? (void)0 : fail(#condition, __FILE__, __LINE__))
#define TEST(function) \
  { #function, function }

typedef struct {
  const char *name;
  void (*run)(void);
} Test;

static inline _Noreturn void fail(const char *text, const char *file, int32_t line) {
  fprintf(stderr, "%s:%d: failed: %s\n", file, line, text);
  _exit(1);
}

static inline int32_t status_of(pid_t child) {
  int status = 0;
  CHECK(child > 0 && waitpid(child, &status, 0) == child);
  return status;
}

// Runs the test that is named, or else each of them.
static inline int run_tests(const Test *tests, size_t count, const char *only) {
  size_t ran = 0;
  for (const Test *test = tests; test < tests + count; test++) {
    if (only && strcmp(only, test->name) != 0) continue;
    ran++;
    pid_t child = only ? 0 : fork();
    if (child == 0) {
      if (!only) fprintf(stderr, "%s\n", test->name);
      test->run();
      exit(0);
    }
    CHECK(status_of(child) == 0);
  }
  return ran == 0;
}

static inline uint32_t next_random(uint64_t *state) {
  *state = *state * 6364136223846793005U + 1442695040888963407U;
  return (uint32_t)(*state >> 33);
}

static inline void *filled(size_t size, uint8_t byte) {
  void *block = malloc(size);
  CHECK(block != NULL);
  return memset(block, byte, size);
}

static inline bool is_all(const void *block, size_t size, uint8_t byte) {
  const uint8_t *bytes = block;
  return size == 0 || (bytes[0] == byte && memcmp(bytes, bytes + 1, size - 1) == 0);
}

static inline pthread_t start(void *(*work)(void *), void *argument) {
  pthread_t thread;
  pthread_attr_t small;
  CHECK(pthread_attr_init(&small) == 0 && pthread_attr_setstacksize(&small, STACK) == 0);
  CHECK(pthread_create(&thread, &small, work, argument) == 0 && pthread_attr_destroy(&small) == 0);
  return thread;
}

static inline void *join(pthread_t thread) {
  void *result = NULL;
  CHECK(pthread_join(thread, &result) == 0);
  return result;
}

typedef struct {
  void *(*work)(void *);
  void *argument;
  sem_t done;
} Errand;

static inline void *run_errand(void *argument) {
  Errand *errand = argument;
  errand->work(errand->argument);
  CHECK(sem_post(&errand->done) == 0);
  for (;;) pause();
  return NULL;
}

// Returns when the work is done. Its thread lives on, with whatever is in its cache.
static inline void run_and_sleep(void *(*work)(void *), void *argument) {
  Errand errand = {.work = work, .argument = argument};
  CHECK(sem_init(&errand.done, 0, 0) == 0);
  start(run_errand, &errand);
  CHECK(sem_wait(&errand.done) == 0);
}

static inline void use_malloc(void) {
  for (size_t size = 1; size < 2 * MIB; size *= 10) free(realloc(filled(size, 1), 2 * size));
}

static inline void *use_malloc_in_thread(void *unused) {
  use_malloc();
  return unused;
}

// A number from /proc/self/status, read with no call of malloc, which would drive the upkeep.
static inline size_t process_status(const char *field) {
  char text[4096] = "";
  int file = open("/proc/self/status", O_RDONLY);
  CHECK(file >= 0 && read(file, text, sizeof text - 1) > 0 && close(file) == 0);
  const char *line = strstr(text, field);
  CHECK(line != NULL);
  return strtoul(line + strlen(field), NULL, 10);
}

static inline size_t resident(void) { return process_status("VmRSS:") * KIB; }
static inline size_t peak_resident(void) { return process_status("VmHWM:") * KIB; }

// Blocks of one size, linked through their first words. It stops early at a refusal.
static inline void *chain(size_t size, size_t total, size_t *got) {
  void *last = NULL;
  size_t bytes = 0;
  for (void **block = NULL; bytes < total && (block = malloc(size)); bytes += size) {
    memset(block, 1, size);
    *block = last;
    last = block;
  }
  if (got) *got = bytes;
  CHECK(got || bytes >= total);
  return last;
}

static inline void *free_chain(void *block) {
  while (block) {
    void *next = *(void **)block;
    free(block);
    block = next;
  }
  return NULL;
}

#endif
