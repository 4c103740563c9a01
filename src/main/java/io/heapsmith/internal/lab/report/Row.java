package io.heapsmith.internal.lab.report;

import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Builds one row of {@link Results}. */
final class Row {
  private final Map<String, @Nullable Object> values = new LinkedHashMap<>();

  Row with(String key, @Nullable Object value) {
    values.put(key, value);
    return this;
  }

  /** NaN, which stands for "not measured", becomes null. */
  Row with(String key, double value, int decimals) {
    return with(
        key,
        Double.isNaN(value)
            ? null
            : BigDecimal.valueOf(value).setScale(decimals, java.math.RoundingMode.HALF_UP));
  }

  Map<String, @Nullable Object> build() {
    return values;
  }
}
