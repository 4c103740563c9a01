package io.heapsmith.internal.lab.report;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;
import io.heapsmith.internal.lab.measure.Entrant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The conclusions of a comparison, as sentences. */
final class Verdict {
  static final String PEERS =
      "The peers pay for thread safety, and glibc and jemalloc for giving pages back; one fixed heap"
          + " pays for neither. What a peer maps before main is not counted against it.";

  static final String RULE =
      "It is the fastest of those that hold at most a quarter more memory than the most frugal.";

  private static final double MOST_EXTRA_MEMORY = 1.25;

  private final List<Standing> ranked;

  Verdict(List<Standing> standings) {
    ranked = standings.stream().filter(Standing::isRanked).toList();
  }

  List<String> sentences() {
    if (ranked.isEmpty()) return List.of("No allocator met every request, so none is ranked.");
    List<String> sentences = new ArrayList<>();
    sentences.add("Fastest: " + describe(ranked.get(0)) + ".");
    sentences.add("Most frugal: " + describe(mostFrugal()) + ".");
    String costs =
        Stream.of(Backend.values())
            .sorted(Comparator.comparing(backend -> backend != Backend.JAVA))
            .flatMap(backend -> costOf(backend).stream())
            .collect(Collectors.joining("; "));
    if (!costs.isEmpty()) sentences.add("Beside C: " + costs + ".");
    return sentences;
  }

  /** The one to recommend among some of the entrants, by {@link #RULE}. */
  Optional<Standing> choice(Predicate<Entrant> eligible) {
    List<Standing> field =
        ranked.stream().filter(standing -> eligible.test(standing.entrant())).toList();
    double best = field.stream().mapToDouble(Standing::utilisation).max().orElse(0);
    return field.stream()
        .filter(standing -> standing.utilisation() * MOST_EXTRA_MEMORY >= best)
        .findFirst();
  }

  // Backends leave the same bytes, so they differ only by a page of measuring: take the fastest.
  private Standing mostFrugal() {
    String name =
        Collections.max(ranked, Comparator.comparing(Standing::utilisation)).entrant().name();
    return ranked.stream()
        .filter(standing -> standing.entrant().name().equals(name))
        .findFirst()
        .orElseThrow();
  }

  static String describe(Standing standing) {
    return standing.label() + ", " + figuresOf(standing);
  }

  static String figuresOf(Standing standing) {
    return Text.decimal(standing.nanoseconds(), 1)
        + " ns a call at "
        + Text.percent(standing.utilisation())
        + " utilisation";
  }

  private Optional<String> costOf(Backend backend) {
    List<Double> ratios = new ArrayList<>();
    List<Double> extras = new ArrayList<>();
    for (Algorithm algorithm : Algorithm.values()) {
      double inC = timeOf(new Entrant.BuiltIn(algorithm, null));
      double fromJava = timeOf(new Entrant.BuiltIn(algorithm, backend));
      if (!Double.isNaN(inC + fromJava)) {
        ratios.add(fromJava / inC);
        extras.add(fromJava - inC);
      }
    }
    if (ratios.isEmpty()) return Optional.empty();
    if (backend == Backend.JAVA) {
      return Optional.of(
          "Java takes "
              + Text.decimal(Standing.geometricMean(ratios, ratio -> ratio), 1)
              + " times as long");
    }
    double extra = extras.stream().mapToDouble(value -> value).average().orElseThrow();
    return Optional.of(backend + " adds " + Text.decimal(extra, 0) + " ns a call");
  }

  private double timeOf(Entrant entrant) {
    return ranked.stream()
        .filter(standing -> standing.entrant().equals(entrant))
        .mapToDouble(Standing::nanoseconds)
        .findFirst()
        .orElse(Double.NaN);
  }
}
