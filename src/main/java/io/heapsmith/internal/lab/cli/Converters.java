package io.heapsmith.internal.lab.cli;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;
import io.heapsmith.Heap;
import io.heapsmith.internal.lab.measure.Entrant;
import io.heapsmith.internal.lab.trace.BadInputException;
import io.heapsmith.internal.lab.trace.Workload;
import java.time.Duration;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import picocli.CommandLine.ITypeConverter;
import picocli.CommandLine.TypeConversionException;

/** Reads the values of flags. */
final class Converters {
  private static final Pattern BYTES =
      Pattern.compile("(\\d{1,12}(?:\\.\\d{1,6})?) ?(?:([kmg])i?)?b?", Pattern.CASE_INSENSITIVE);
  private static final Pattern RANGE = Pattern.compile("(.+?)(?:(?:\\.\\.|-)(.+))?");

  private Converters() {}

  static <T> ITypeConverter<T> oneOf(T[] values) {
    List<String> names =
        Stream.of(values).map(value -> value.toString().toLowerCase(Locale.ROOT)).toList();
    return given -> {
      int index = names.indexOf(given.toLowerCase(Locale.ROOT).replace('_', '-'));
      if (index < 0)
        throw new TypeConversionException(
            "\"" + given + "\" is not one of " + String.join(", ", names));
      return values[index];
    };
  }

  private static long bytes(String given) {
    Matcher size = BYTES.matcher(given);
    if (!size.matches())
      throw new TypeConversionException("\"" + given + "\" is not a size such as 100, 64K or 4M");
    int power =
        size.group(2) == null ? 0 : "kmg".indexOf(size.group(2).toLowerCase(Locale.ROOT)) + 1;
    double bytes = Double.parseDouble(size.group(1)) * (1L << (10 * power));
    if (bytes > Heap.MAX_CAPACITY) {
      throw new TypeConversionException(
          given + " is over the limit of " + Heap.MAX_CAPACITY + " bytes (2 GiB - 4 KiB)");
    }
    return (long) bytes;
  }

  static Workload.Sizes sizes(String given) {
    Matcher range = RANGE.matcher(given);
    long smallest = range.matches() ? bytes(range.group(1)) : 0;
    long largest = smallest > 0 && range.group(2) != null ? bytes(range.group(2)) : smallest;
    if (smallest < 1 || largest < smallest)
      throw new TypeConversionException("\"" + given + "\" is not a range such as 1..128");
    return new Workload.Sizes((int) smallest, (int) largest);
  }

  static Duration seconds(String given) {
    double seconds =
        given.matches("\\d{1,7}(\\.\\d{1,3})?s?") ? Double.parseDouble(given.replace("s", "")) : 0;
    if (seconds == 0)
      throw new TypeConversionException("\"" + given + "\" is not a number of seconds above 0");
    return Duration.ofMillis(Math.round(seconds * 1000));
  }

  /** Bytes, with K, M or G for powers of 1024. */
  static final class Bytes implements ITypeConverter<Long> {
    @Override
    public Long convert(String given) {
      return bytes(given);
    }
  }

  /** The {@code --backend} names: c, or a {@link Backend}. */
  enum BackendName {
    C,
    JAVA,
    JNA,
    JNI,
    FFM;

    Entrant.BuiltIn entrant(Algorithm algorithm) {
      if (this == C) return new Entrant.BuiltIn(algorithm, null);
      Backend backend = Backend.valueOf(name());
      try {
        Heap.builder().backend(backend).build().close();
      } catch (UnsupportedOperationException e) {
        throw new BadInputException(String.valueOf(e.getMessage()), e);
      }
      return new Entrant.BuiltIn(algorithm, backend);
    }
  }
}
