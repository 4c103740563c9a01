#define _GNU_SOURCE
#include "settings.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "report.h"

typedef struct {
  const char *suffix;
  uint64_t factor;
} Unit;

typedef struct {
  const char *expected;
  uint64_t least, most;
  Unit units[14];
} Kind;

static const Kind SIZE = {
    .expected = "a size of 1M or more, such as 512M or 4G",
    .least = 1 << 20,
    .most = SIZE_MAX,
    .units = {{"", 1},
              {"K", 1 << 10},
              {"KB", 1 << 10},
              {"KiB", 1 << 10},
              {"M", 1 << 20},
              {"MB", 1 << 20},
              {"MiB", 1 << 20},
              {"G", 1 << 30},
              {"GB", 1 << 30},
              {"GiB", 1 << 30},
              {"T", 1ULL << 40},
              {"TB", 1ULL << 40},
              {"TiB", 1ULL << 40}},
};

static const Kind TIME = {
    .expected = "a time of at most a day, such as 250ms or 10s",
    .most = 24 * 60 * 60 * 1000,
    .units = {{"", 1}, {"ms", 1}, {"s", 1000}},
};

static const Kind SWITCH = {.expected = "0 or 1", .most = 1, .units = {{"", 1}}};

static bool parse(const char *text, const Kind *kind, uint64_t *value) {
  size_t digits = strspn(text, "0123456789");
  uint64_t number = 0;
  for (size_t at = 0; at < digits; at++) {
    if (__builtin_mul_overflow(number, 10, &number)) return false;
    if (__builtin_add_overflow(number, text[at] - '0', &number)) return false;
  }
  for (const Unit *unit = kind->units; digits > 0 && unit->suffix; unit++) {
    if (strcasecmp(text + digits, unit->suffix) != 0) continue;
    return !__builtin_mul_overflow(number, unit->factor, value) && *value >= kind->least &&
           *value <= kind->most;
  }
  return false;
}

static uint64_t setting(const char *name, const Kind *kind, uint64_t fallback) {
  const char *text = secure_getenv(name);
  uint64_t value = 0;
  if (!text || text[0] == '\0') return fallback;
  if (parse(text, kind, &value)) return value;
  report_line("ignoring %s=\"%.64s\": expected %s", name, text, kind->expected);
  return fallback;
}

Settings settings_from_environment(void) {
  return (Settings){
      .limit = setting("HEAPSMITH_LIMIT", &SIZE, SIZE_MAX),
      .delay = setting("HEAPSMITH_DELAY", &TIME, DEFAULT_DELAY),
      .background = setting("HEAPSMITH_BACKGROUND", &SWITCH, 0) != 0,
      .statistics = setting("HEAPSMITH_STATS", &SWITCH, 0) != 0,
  };
}
