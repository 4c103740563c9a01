package io.heapsmith.internal.lab.report;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What a command found, in each of the forms that it can be printed in. */
public interface Results {
  /** One map a row, all with the same keys. A value is a string, a number, a boolean or null. */
  List<Map<String, @Nullable Object>> rows();

  /** The table for a terminal, with its conclusions. */
  String text();
}
