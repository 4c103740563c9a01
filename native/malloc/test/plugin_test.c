// Opens C++ libraries privately, all at once, in a program with no C++ runtime.
// usage: plugin_test LIBRARY ...

#include "testing.h"

#include <dlfcn.h>

int main(int argc, char **argv) {
  CHECK(argc > 1);
  for (int at = 1; at < argc; at++) {
    void *plugin = dlopen(argv[at], RTLD_NOW | RTLD_LOCAL);
    CHECK(plugin != NULL);
    bool (*works)(size_t) = NULL;
    *(void **)&works = dlsym(plugin, "plugin_works");
    CHECK(works != NULL && dlsym(plugin, "no_such_name") == NULL);
    CHECK(works((size_t)1 << 50));
    const char *pending = dlerror();
    CHECK(pending && strstr(pending, "no_such_name"));
  }
}
