package io.heapsmith.internal.lab.plugin;

import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** A set of names for an allocator's functions. Of several that fit, the first is taken. */
enum Convention {
  PLUG_IN(
      "the plug-in functions",
      Stream.of(Role.values()).map(role -> role.plugInName).toArray(String[]::new)),
  MALLOC_LAB(
      "the malloc lab",
      "mm_init",
      "mm_malloc",
      "mm_free",
      "mm_realloc",
      "mm_calloc",
      "mm_checkheap mm_check mm_check_heap checkheap check_heap"),
  MYINIT(
      "the myinit convention",
      "myinit",
      "mymalloc",
      "myfree",
      "myrealloc",
      "mycalloc",
      "validate_heap"),
  STANDARD("a replacement for malloc", "", "malloc", "free", "realloc", "calloc"),
  /** Given by --functions. */
  NAMED("the functions that were named");

  final String title;

  /** By role; spaces part the choices. */
  @SuppressWarnings("ImmutableEnumChecker")
  private final List<String> names;

  Convention(String title, String... names) {
    this.title = title;
    this.names = List.of(names);
  }

  @SuppressWarnings("EnumOrdinal") // the names are in the order of Role
  List<String> namesFor(Role role) {
    String choices = role.ordinal() < names.size() ? names.get(role.ordinal()) : "";
    return choices.isEmpty() ? List.of() : List.of(choices.split(" "));
  }

  /** For each role, the first of its names that is there. */
  Map<Role, String> namesAmong(Predicate<String> isThere) {
    Map<Role, String> found = new EnumMap<>(Role.class);
    for (Role role : Role.values())
      namesFor(role).stream().filter(isThere).findFirst().ifPresent(name -> found.put(role, name));
    return found;
  }
}
