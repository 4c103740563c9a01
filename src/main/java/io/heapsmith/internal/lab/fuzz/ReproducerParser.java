package io.heapsmith.internal.lab.fuzz;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.engine.Engine;
import io.heapsmith.internal.lab.fuzz.Call.Kind;
import io.heapsmith.internal.lab.fuzz.Call.Operand;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Reads the text of a {@link Reproducer}. Anything unexpected is refused, with its line. */
final class ReproducerParser {
  private static final Pattern SPACE = Pattern.compile("[\\h\\x{FEFF}]+");
  private static final int LONGEST_QUOTE = 40;

  private final String source;
  private final List<Call> calls = new ArrayList<>();
  private int line;
  private boolean sawHeader;
  private @Nullable Algorithm algorithm;
  private int heap;

  ReproducerParser(String source) {
    this.source = source;
  }

  Reproducer parse(String text) {
    text.lines().forEach(this::parseLine);
    if (!sawHeader) throw notAReproducer();
    if (heap == 0) throw new BadInputException(source + ": there is no \"heap BYTES\" line");
    return new Reproducer(algorithm, new Scenario(heap, calls));
  }

  private void parseLine(String text) {
    line++;
    List<String> words =
        SPACE.splitAsStream(text.split("#", 2)[0]).filter(word -> !word.isEmpty()).toList();
    if (words.isEmpty()) return;
    if (!sawHeader) {
      parseHeader(words);
    } else if (words.get(0).equals("heap")) {
      heap =
          (int) number(setting(words, "BYTES", heap != 0), "the heap", 1, Examination.LARGEST_HEAP);
    } else if (words.get(0).equals("algorithm")) {
      algorithm =
          named(
              setting(words, "NAME", algorithm != null),
              Algorithm.values(),
              Algorithm::toString,
              "an algorithm");
    } else {
      parseCall(words);
    }
  }

  private void parseHeader(List<String> words) {
    if (words.size() != 2 || !words.get(0).equals(Reproducer.MAGIC)) throw notAReproducer();
    if (number(words.get(1), "the version", 1, Integer.MAX_VALUE) > Reproducer.VERSION)
      throw error("version " + words.get(1) + " needs a later release of Heapsmith");
    sawHeader = true;
  }

  private String setting(List<String> words, String value, boolean isSet) {
    if (isSet) throw error("there is a second " + quoted(words.get(0)) + " line");
    if (words.size() != 2) throw error("expected " + quoted(words.get(0) + " " + value));
    return words.get(1);
  }

  private void parseCall(List<String> words) {
    Kind kind = named(words.get(0), Kind.values(), each -> each.word, "a call");
    List<Operand> operands = kind.operands();
    if (words.size() != 1 + operands.size())
      throw error(
          "expected "
              + quoted(
                  kind.word
                      + operands.stream().map(each -> " " + each).collect(Collectors.joining())));
    if (calls.size() == Scenario.MOST_CALLS)
      throw error("there are more calls than the limit of " + Scenario.MOST_CALLS);
    int id = 0;
    long size = 0;
    long extra = 0;
    for (int i = 0; i < operands.size(); i++) {
      String word = words.get(1 + i);
      switch (operands.get(i)) {
        case ID -> id = (int) number(word, "an id", 0, Call.IDS - 1);
        case SIZE -> size = unsigned(word);
        case DISTANCE -> size = number(word, "a distance", Long.MIN_VALUE, Long.MAX_VALUE);
        case ELEMENTS -> extra = unsigned(word);
        case COUNT -> extra = number(word, "a count", 0, Call.LARGEST_BATCH);
        case ALIGNMENT -> extra = alignment(word);
      }
    }
    calls.add(new Call(kind, id, size, extra));
  }

  private <T> T named(String word, T[] values, Function<T, String> nameOf, String what) {
    return Stream.of(values)
        .filter(value -> nameOf.apply(value).equals(word))
        .findFirst()
        .orElseThrow(() -> error(quoted(word) + " is not " + what));
  }

  private long alignment(String word) {
    long alignment = number(word, "an alignment", 1, Engine.MAX_ALIGNMENT);
    if (Long.bitCount(alignment) != 1) throw error(quoted(word) + " is not a power of two");
    return alignment;
  }

  private long number(String word, String what, long least, long most) {
    String problem = what + " must be from " + least + " to " + most + ", not " + quoted(word);
    try {
      long number = Long.parseLong(word);
      if (number < least || number > most) throw error(problem);
      return number;
    } catch (NumberFormatException e) {
      throw error(problem);
    }
  }

  private long unsigned(String word) {
    try {
      return Long.parseUnsignedLong(word);
    } catch (NumberFormatException e) {
      throw error("expected a whole number below 2^64, found " + quoted(word));
    }
  }

  private static String quoted(String word) {
    return '"'
        + (word.length() > LONGEST_QUOTE ? word.substring(0, LONGEST_QUOTE) + "..." : word)
        + '"';
  }

  private BadInputException notAReproducer() {
    return new BadInputException(
        source
            + ": not a reproducer, which starts with "
            + quoted(Reproducer.MAGIC + " " + Reproducer.VERSION));
  }

  private BadInputException error(String what) {
    return new BadInputException(source + ":" + line + ": " + what);
  }
}
