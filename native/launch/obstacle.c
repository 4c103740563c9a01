#define _GNU_SOURCE
#include "obstacle.h"

#include <elf.h>
#include <fcntl.h>
#include <limits.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/xattr.h>
#include <unistd.h>

// The linker defines this at the start of our own file.
extern const Elf64_Ehdr __ehdr_start;

// As much of a script's first line as the kernel reads, and as many scripts as it follows.
enum { FIRST_LINE_BYTES = 256, MOST_INTERPRETERS = 4 };

static bool read_at(int32_t file, uint64_t offset, void *into, size_t length) {
  return pread(file, into, length, (off_t)offset) == (ssize_t)length;
}

// Text that is missing reads as empty.
static void read_text(int32_t file, uint64_t offset, char *into, size_t room) {
  ssize_t length = pread(file, into, room - 1, (off_t)offset);
  into[length > 0 ? length : 0] = '\0';
}

static const char *loader_obstacle(int32_t file, const Elf64_Ehdr *header) {
  for (uint64_t i = 0; i < header->e_phnum; i++) {
    Elf64_Phdr segment;
    if (!read_at(file, header->e_phoff + i * sizeof segment, &segment, sizeof segment)) return NULL;
    if (segment.p_type != PT_INTERP) continue;
#ifdef __GLIBC__
    char loader[PATH_MAX];
    read_text(file, segment.p_offset, loader, sizeof loader);
    if (strstr(loader, "ld-musl")) return "is built for musl, and cannot load a library for glibc";
#endif
    return NULL;
  }
  return "is statically linked, so nothing can be preloaded into it; link it dynamically";
}

static bool read_section(int32_t file, const Elf64_Ehdr *header, uint64_t index, Elf64_Shdr *into) {
  return read_at(file, header->e_shoff + index * sizeof *into, into, sizeof *into);
}

static const char *symbol_obstacle(int32_t file, const Elf64_Shdr *symbols, uint64_t names) {
  const char *obstacle = NULL;
  Elf64_Sym symbol;
  for (uint64_t at = 0; at < symbols->sh_size; at += sizeof symbol) {
    if (!read_at(file, symbols->sh_offset + at, &symbol, sizeof symbol)) break;
    char name[sizeof "__asan_init" + 1];
    read_text(file, names + symbol.st_name, name, sizeof name);
    if (strcmp(name, "__asan_init") == 0 || strcmp(name, "__tsan_init") == 0 ||
        strcmp(name, "__msan_init") == 0)
      return "is built with a sanitizer, which has its own malloc; use a build without";
    if (strcmp(name, "malloc") == 0 && symbol.st_shndx != SHN_UNDEF)
      obstacle = "has its own malloc linked in, which comes before a preloaded one";
  }
  return obstacle;
}

static const char *elf_obstacle(int32_t file) {
  Elf64_Ehdr header;
  if (!read_at(file, 0, &header, sizeof header) || memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
    return NULL;
  if (header.e_ident[EI_CLASS] != ELFCLASS64)
    return "is a 32-bit program, and cannot load a 64-bit library";
  if (header.e_machine != __ehdr_start.e_machine) return "is built for another processor";
  const char *obstacle = loader_obstacle(file, &header);
  for (uint64_t i = 0; !obstacle && i < header.e_shnum; i++) {
    Elf64_Shdr section;
    Elf64_Shdr names;
    if (read_section(file, &header, i, &section) && section.sh_type == SHT_DYNSYM &&
        read_section(file, &header, section.sh_link, &names))
      return symbol_obstacle(file, &section, names.sh_offset);
  }
  return obstacle;
}

static const char *privilege_obstacle(const char *path) {
  struct stat status;
  if (stat(path, &status) == 0 && (status.st_mode & (S_ISUID | S_ISGID)))
    return "is set-user-ID or set-group-ID (setuid), so the loader ignores LD_PRELOAD unless its "
           "owner runs it; use a plain copy";
  if (getuid() != 0 && getxattr(path, "security.capability", NULL, 0) > 0)
    return "has file capabilities, so the loader ignores LD_PRELOAD; use a plain copy";
  return NULL;
}

static bool is_program(const char *path) {
  struct stat status;
  return stat(path, &status) == 0 && S_ISREG(status.st_mode) && access(path, X_OK) == 0;
}

// For a script, leaves its interpreter in `path`, and counts it in `interpreters`.
static const char *obstacle_in(char path[PATH_MAX], uint32_t *interpreters) {
  // The loader, run by name, has no loader of its own and yet preloads.
  if (!is_program(path) || strstr(path, "/ld-linux")) return NULL;
  char first_line[FIRST_LINE_BYTES] = "";
  const char *obstacle = NULL;
  int32_t file = open(path, O_RDONLY | O_CLOEXEC);
  if (file >= 0) {
    read_text(file, 0, first_line, sizeof first_line);
    obstacle = elf_obstacle(file);
    close(file);
  }
  if (obstacle) return obstacle;
  if (sscanf(first_line, "#!%255s", path) != 1) return privilege_obstacle(path);
  return ++*interpreters <= MOST_INTERPRETERS ? obstacle_in(path, interpreters) : NULL;
}

static bool find_program(const char *name, char path[PATH_MAX]) {
  if (strchr(name, '/')) return snprintf(path, PATH_MAX, "%s", name) < PATH_MAX;
  const char *folders = getenv("PATH");
  for (const char *folder = folders ? folders : "/bin:/usr/bin";; folder++) {
    int32_t length = (int32_t)strcspn(folder, ":");
    if (snprintf(path, PATH_MAX, "%.*s%s%s", length, folder, length ? "/" : "", name) < PATH_MAX &&
        is_program(path))
      return true;
    folder += length;
    if (*folder == '\0') return false;
  }
}

bool report_obstacle(FILE *out, const char *before, const char *name) {
  char path[PATH_MAX];
  uint32_t interpreters = 0;
  const char *obstacle = find_program(name, path) ? obstacle_in(path, &interpreters) : NULL;
  if (!obstacle) return false;
  if (interpreters > 0) {
    fprintf(out, "%s%s is run by %s, which %s\n", before, name, path, obstacle);
  } else {
    fprintf(out, "%s%s %s\n", before, name, obstacle);
  }
  return true;
}
