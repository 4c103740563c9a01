#define _GNU_SOURCE
#include "plugin_library.h"

#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <link.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "channel.h"

typedef ElfW(Ehdr) Header;

static const char CANNOT_LOAD[] = "cannot load it";

static int32_t bits_of(Header header) { return header.e_ident[EI_CLASS] == ELFCLASS32 ? 32 : 64; }

static Header header_of(const char *path) {
  Header header;
  int32_t file = open(path, O_RDONLY | O_NONBLOCK);
  if (file < 0) give_up(CANNOT_LOAD, strerror(errno));
  int64_t length = read(file, &header, sizeof header);
  if (length < 0) give_up(CANNOT_LOAD, strerror(errno));
  uint64_t size = (uint64_t)lseek(file, 0, SEEK_END);
  close(file);
  if (length != sizeof header || memcmp(header.e_ident, ELFMAG, SELFMAG) != 0)
    give_up("not a Linux shared library", "build one with cc -shared -fPIC");
  // The section headers come last. The loader would crash on a file that ends too soon.
  if (bits_of(header) == 8 * sizeof(void *) && size < header.e_shoff)
    give_up(CANNOT_LOAD, "the file is cut short");
  return header;
}

static const char *architecture_of(Header header) {
  switch (header.e_machine) {
    case EM_X86_64:
      return "x86-64";
    case EM_386:
      return "x86";
    case EM_AARCH64:
      return "aarch64";
    case EM_ARM:
      return "ARM";
    case EM_RISCV:
      return "RISC-V";
    default:
      return "code of another kind";
  }
}

// The loader's own message for this is "No such file or directory".
static void require_our_architecture(const char *path) {
  Header theirs = header_of(path);
  Header ours = header_of("/proc/self/exe");
  if (theirs.e_machine == ours.e_machine && bits_of(theirs) == bits_of(ours)) return;
  char why[128];
  snprintf(why, sizeof why, "it is %d-bit %s, but this machine runs %d-bit %s", bits_of(theirs),
           architecture_of(theirs), bits_of(ours), architecture_of(ours));
  give_up("wrong architecture", why);
}

// ISO C has no cast from a data pointer to a function pointer, hence the copy.
static void find_function(void *library, const char *name, void *function, bool required) {
  void *address = dlsym(library, name);
  if (!address && required) {
    char why[128];
    snprintf(why, sizeof why, "%s (it must be exported, and in C++ be extern \"C\")", name);
    give_up("a function is missing", why);
  }
  memcpy(function, &address, sizeof address);
}

Plugin load_plugin(const char *path) {
  // Given a bare name, the loader would search its own folders instead.
  char absolute[PATH_MAX];
  if (!realpath(path, absolute))
    give_up(CANNOT_LOAD, errno == ENOENT ? "no such file" : strerror(errno));
  require_our_architecture(absolute);
  Plugin plugin = {.library = dlopen(absolute, RTLD_NOW | RTLD_LOCAL), .path = path};
  if (!plugin.library) give_up(CANNOT_LOAD, dlerror());
  find_function(plugin.library, "allocator_create", &plugin.create, true);
  find_function(plugin.library, "allocator_alloc", &plugin.alloc, true);
  find_function(plugin.library, "allocator_free", &plugin.free, true);
  find_function(plugin.library, "allocator_destroy", &plugin.destroy, true);
  find_function(plugin.library, "allocator_realloc", &plugin.realloc, false);
  return plugin;
}

void reload_plugin(Plugin *plugin) {
  dlclose(plugin->library);
  *plugin = load_plugin(plugin->path);
}
