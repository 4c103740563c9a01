#define _GNU_SOURCE
#include "runtime.h"

#include <link.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>

// A program or a library, as the loader has mapped it.
typedef struct {
  uintptr_t base;
  const Elf64_Dyn *dynamic;
} Object;

typedef struct {
  const char *name;
  uintptr_t caller;
  Object calling;
  Function found;
} Search;

static Object object_of(const struct dl_phdr_info *info) {
  Object object = {.base = info->dlpi_addr};
  for (const Elf64_Phdr *part = info->dlpi_phdr; part < info->dlpi_phdr + info->dlpi_phnum;
       part++) {
    if (part->p_type == PT_DYNAMIC) object.dynamic = (const void *)(object.base + part->p_vaddr);
  }
  return object;
}

static const Elf64_Dyn *next_entry(const Elf64_Dyn *entry, int64_t tag) {
  while (entry && entry->d_tag != DT_NULL && entry->d_tag != tag) entry++;
  return entry && entry->d_tag == tag ? entry : NULL;
}

// glibc adds the base to most objects' entries, and musl to none.
static const void *table_of(Object object, int64_t tag) {
  const Elf64_Dyn *entry = next_entry(object.dynamic, tag);
  if (!entry) return NULL;
  uintptr_t address = entry->d_un.d_ptr;
  return (const void *)(address < object.base ? object.base + address : address);
}

// The symbols that could have a name: those from `first` to just before `end`.
typedef struct {
  uint32_t first, end;
} Candidates;

//   | buckets | first hashed symbol | filter words | shift | filter ... | buckets ... | hashes ...
// The lowest bit of a hash marks the last symbol of its bucket.
static Candidates in_gnu_table(const uint32_t *table, const char *name) {
  uint32_t hash = 5381;
  for (; *name != '\0'; name++) hash = hash * 33 + (uint8_t)*name;
  const uint32_t *buckets = table + 4 + 2 * table[2];
  const uint32_t *hashes = buckets + table[0];
  uint32_t first = table[0] != 0 ? buckets[hash % table[0]] : 0;
  if (first == 0) return (Candidates){0};
  uint32_t last = first;
  while (hashes[last - table[1]] % 2 == 0) last++;
  return (Candidates){first, last + 1};
}

static Candidates candidates_for(Object object, const char *name) {
  const uint32_t *table = table_of(object, DT_GNU_HASH);
  if (table) return in_gnu_table(table, name);
  table = table_of(object, DT_HASH);  // the older kind, whose second word counts the symbols
  return (Candidates){0, table ? table[1] : 0};
}

static Function defined_in(Object object, const char *name) {
  const Elf64_Sym *symbols = table_of(object, DT_SYMTAB);
  const char *names = table_of(object, DT_STRTAB);
  if (!symbols || !names) return NULL;
  Candidates candidates = candidates_for(object, name);
  for (uint32_t at = candidates.first; at < candidates.end; at++) {
    if (symbols[at].st_shndx != SHN_UNDEF && strcmp(names + symbols[at].st_name, name) == 0) {
      return (Function)(object.base + symbols[at].st_value);
    }
  }
  return NULL;
}

// Other allocators define the operators too, but only a runtime can throw.
static Function in_runtime(Object object, const char *name) {
  return defined_in(object, "__cxa_throw") ? defined_in(object, name) : NULL;
}

static bool is_linked_to(Object object, Object library) {
  const Elf64_Dyn *soname = next_entry(library.dynamic, DT_SONAME);
  const char *library_names = table_of(library, DT_STRTAB);
  const char *names = table_of(object, DT_STRTAB);
  if (!soname || !library_names || !names) return false;
  for (const Elf64_Dyn *need = object.dynamic; (need = next_entry(need, DT_NEEDED)); need++) {
    if (strcmp(names + need->d_un.d_val, library_names + soname->d_un.d_val) == 0) return true;
  }
  return false;
}

// These two end the walk by returning true.

static int look_in_caller(struct dl_phdr_info *info, size_t size, void *argument) {
  (void)size;
  Search *search = argument;
  for (const Elf64_Phdr *part = info->dlpi_phdr; part < info->dlpi_phdr + info->dlpi_phnum;
       part++) {
    uintptr_t offset = search->caller - (info->dlpi_addr + part->p_vaddr);
    if (part->p_type != PT_LOAD || offset >= part->p_memsz) continue;
    search->calling = object_of(info);
    search->found = in_runtime(search->calling, search->name);
    return true;
  }
  return false;
}

static int look_in_any(struct dl_phdr_info *info, size_t size, void *argument) {
  (void)size;
  Search *search = argument;
  Object object = object_of(info);
  Function function = in_runtime(object, search->name);
  bool is_best = function && is_linked_to(search->calling, object);
  if (is_best || !search->found) search->found = function;
  return is_best;
}

Function runtime_find(const char *name, const void *caller) {
  Search search = {.name = name, .caller = (uintptr_t)caller};
  dl_iterate_phdr(look_in_caller, &search);
  if (!search.found) dl_iterate_phdr(look_in_any, &search);
  return search.found;
}
