package io.heapsmith.internal.pool;

import java.lang.reflect.Field;

/** Reaches an allocator's parts, which it shows to nobody. */
final class Fields {
  private Fields() {}

  static Object field(Object owner, String... path) throws ReflectiveOperationException {
    Object value = owner;
    for (String name : path) {
      Field field = value.getClass().getDeclaredField(name);
      field.setAccessible(true);
      value = field.get(value);
    }
    return value;
  }
}
