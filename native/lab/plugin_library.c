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
#include "guarded_region.h"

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

// dlsym also searches what the library depends on, where it would find the C library's malloc.
static void *own_symbol(void *library, const char *name) {
  void *address = dlsym(library, name);
  void *ours = NULL;
  void *owner = NULL;
  Dl_info unused;
  if (!address || dlinfo(library, RTLD_DI_LINKMAP, &ours) != 0) return NULL;
  return dladdr1(address, &unused, &owner, RTLD_DL_LINKMAP) && owner == ours ? address : NULL;
}

// ISO C has no cast from a data pointer to a function pointer, hence the copy.
static bool store(void *function, void *address) {
  memcpy(function, &address, sizeof address);
  return address != NULL;
}

static void require_function(void *library, const char *name, void *function) {
  if (store(function, dlsym(library, name))) return;
  char why[128];
  snprintf(why, sizeof why, "%s (it must be exported, and in C++ be extern \"C\")", name);
  give_up("a function is missing", why);
}

static void find_plugin_functions(Plugin *plugin) {
  void *library = plugin->library;
  require_function(library, "allocator_create", &plugin->create);
  require_function(library, "allocator_alloc", &plugin->alloc);
  require_function(library, "allocator_free", &plugin->free);
  require_function(library, "allocator_destroy", &plugin->destroy);
  store(&plugin->realloc, dlsym(library, "allocator_realloc"));
  store(&plugin->calloc, dlsym(library, "allocator_calloc"));
  store(&plugin->check, dlsym(library, "allocator_check"));
  // The rest are defined by the glue that Glue.java writes.
  store(&plugin->heap_size, dlsym(library, "heapsmith_glue_heap_size"));
  const size_t *alignment = dlsym(library, "heapsmith_glue_alignment");
  if (alignment) plugin->alignment = *alignment;
  const uint64_t *address = dlsym(library, "heapsmith_glue_address");
  if (address) plugin->region_start = (uintptr_t)*address;
  plugin->has_own_memory = dlsym(library, "heapsmith_glue_own_memory") != NULL;
}

// Each wrapper is one jump, as a call to a preloaded malloc is.
static struct {
  void *(*malloc)(size_t size);
  void (*free)(void *block);
  void *(*realloc)(void *block, size_t size);
  void *(*calloc)(size_t count, size_t size);
} standard;

#define UNUSED __attribute__((unused))

static void *create_nothing(void *memory, UNUSED size_t size) { return memory; }
static void destroy_nothing(UNUSED void *allocator) {}
static void *call_malloc(UNUSED void *allocator, size_t size) { return standard.malloc(size); }
static void call_free(UNUSED void *allocator, void *block) { standard.free(block); }
static void *call_realloc(UNUSED void *allocator, void *block, size_t size) {
  return standard.realloc(block, size);
}
static void *call_calloc(UNUSED void *allocator, size_t count, size_t size) {
  return standard.calloc(count, size);
}

static bool find_standard_functions(Plugin *plugin) {
  void *library = plugin->library;
  if (dlsym(library, "allocator_create") ||
      !store(&standard.malloc, own_symbol(library, "malloc")) ||
      !store(&standard.free, own_symbol(library, "free")))
    return false;
  plugin->create = create_nothing;
  plugin->destroy = destroy_nothing;
  plugin->alloc = call_malloc;
  plugin->free = call_free;
  if (store(&standard.realloc, own_symbol(library, "realloc"))) plugin->realloc = call_realloc;
  if (store(&standard.calloc, own_symbol(library, "calloc"))) plugin->calloc = call_calloc;
  plugin->has_own_memory = plugin->is_malloc = true;
  return true;
}

Plugin load_plugin(const char *path) {
  // Given a bare name, the loader would search its own folders instead.
  char absolute[PATH_MAX];
  if (!realpath(path, absolute))
    give_up(CANNOT_LOAD, errno == ENOENT ? "no such file" : strerror(errno));
  require_our_architecture(absolute);
  // Deep binding makes a realloc that calls malloc get its own, and not the C library's.
  void *library = dlopen(absolute, RTLD_NOW | RTLD_LOCAL | RTLD_DEEPBIND);
  if (!library) give_up(CANNOT_LOAD, dlerror());
  Plugin plugin = {.library = library, .path = path, .alignment = 16, .region_start = LOW_START};
  if (!find_standard_functions(&plugin)) find_plugin_functions(&plugin);
  return plugin;
}

void reload_plugin(Plugin *plugin) {
  if (plugin->is_malloc) return;  // it may have left threads and destructors behind
  dlclose(plugin->library);
  *plugin = load_plugin(plugin->path);
}
