package io.heapsmith.internal.lab.plugin;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.util.EnumMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Stream;

/** What one of an allocator's functions is for. */
public enum Role {
  INIT("allocator_create"),
  MALLOC("allocator_alloc"),
  FREE("allocator_free"),
  REALLOC("allocator_realloc"),
  CALLOC("allocator_calloc"),
  CHECK("allocator_check"),
  DESTROY("allocator_destroy");

  /** What the runner calls. */
  public final String plugInName;

  Role(String plugInName) {
    this.plugInName = plugInName;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Reads the value of --functions, such as "malloc=get,free=put". */
  public static Map<Role, String> parseNames(String text) {
    Map<Role, String> names = new EnumMap<>(Role.class);
    for (String pair : text.split(",", -1)) {
      String[] sides = pair.strip().split("=", 2);
      Role role =
          Stream.of(values()).filter(one -> one.toString().equals(sides[0])).findAny().orElse(null);
      if (role == null || sides.length < 2 || !sides[1].matches("[A-Za-z_]\\w*(::\\w+)*"))
        throw new BadInputException(
            "--functions: expected ROLE=NAME, with a role of "
                + Stream.of(values()).toList()
                + ", but found \""
                + pair
                + "\"");
      if (names.put(role, sides[1]) != null)
        throw new BadInputException("--functions names " + role + " twice");
    }
    if (!names.containsKey(MALLOC) || !names.containsKey(FREE))
      throw new BadInputException("--functions must name at least malloc and free");
    return names;
  }
}
