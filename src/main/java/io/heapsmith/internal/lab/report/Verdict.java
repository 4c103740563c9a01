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
import java.util.function.ToDoubleFunction;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The conclusions of a comparison, as sentences. */
final class Verdict {
  static final String PEERS =
      "The mallocs pay for thread safety, and most for giving pages back; one fixed heap pays for"
          + " neither. What a malloc maps before main is not counted against it.";

  static final String RULE =
      "Among mallocs, and among fixed heaps, the choice is the fastest that, once aged, holds at most"
          + " a quarter more memory than the most frugal.";

  static final double MOST_EXTRA_MEMORY = 1.25;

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
    ToDoubleFunction<Standing> frugality = frugalityAmong(field);
    double best = field.stream().mapToDouble(frugality).max().orElse(0);
    return field.stream()
        .filter(standing -> frugality.applyAsDouble(standing) * MOST_EXTRA_MEMORY >= best)
        .findFirst();
  }

  // A new heap would flatter one that was too slow to be aged, unless all of them were.
  private static ToDoubleFunction<Standing> frugalityAmong(List<Standing> field) {
    if (field.stream().allMatch(standing -> Double.isNaN(standing.aged())))
      return Standing::utilisation;
    return standing -> Double.isNaN(standing.aged()) ? 0 : standing.aged();
  }

  // Backends leave the same bytes, so they differ only by a page of measuring: take the fastest.
  private Standing mostFrugal() {
    String name =
        Collections.max(ranked, Comparator.comparingDouble(frugalityAmong(ranked)))
            .entrant()
            .name();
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
        + (Double.isNaN(standing.aged())
            ? Text.percent(standing.utilisation()) + " utilisation when new"
            : Text.percent(standing.aged()) + " aged utilisation");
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
