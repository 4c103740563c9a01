package io.heapsmith.internal.lab.report;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;
import io.heapsmith.internal.lab.measure.Entrant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Comparator;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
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
          + " a quarter more memory than the most frugal. Times within a tenth are a tie, which memory decides.";

  static final double MOST_EXTRA_MEMORY = 1.25;

  /** The same allocator's time differs by up to about this much from one process to the next. */
  private static final double TIED_TIMES = 1.1;

  // Points of utilisation. The first is what a few pages more or less in a run amount to.
  private static final double MEMORY_NOISE = 0.005;
  private static final double TIED_MEMORY = 0.05;

  /** Settles a full tie the same way every time, and never for Heapsmith's malloc. */
  private static final Comparator<Standing> FIXED_ORDER =
      Comparator.comparing(
              (Standing standing) -> !standing.entrant().equals(standing.entrant().inC()))
          .thenComparing(standing -> standing.entrant().equals(Entrant.Peer.HEAPSMITH))
          .thenComparing(Standing::label);

  private final List<Standing> ranked;

  Verdict(List<Standing> standings) {
    ranked = standings.stream().filter(Standing::isRanked).toList();
  }

  List<String> sentences() {
    if (ranked.isEmpty()) return List.of("No allocator met every request, so none is ranked.");
    List<String> sentences = new ArrayList<>();
    for (Standing.Kind kind : Standing.Kind.values()) {
      List<Standing> field = ranked.stream().filter(standing -> standing.kind() == kind).toList();
      if (!field.isEmpty())
        sentences.add(
            "%s. Fastest: %s. Most frugal: %s."
                .formatted(kind.heading, fastest(field), describe(mostFrugal(field))));
    }
    String costs =
        Stream.of(Backend.values())
            .sorted(Comparator.comparing(backend -> backend != Backend.JAVA))
            .flatMap(backend -> costOf(backend).stream())
            .collect(Collectors.joining("; "));
    if (!costs.isEmpty()) sentences.add("Beside C: " + costs + ".");
    return sentences;
  }

  private static String fastest(List<Standing> field) {
    List<Standing> tied = tiedForFastest(field);
    if (tied.size() == 1) return describe(tied.get(0));
    return "too close to call among " + Text.list(tied.stream().map(Standing::label).toList());
  }

  // An algorithm's backends are not its rivals, so each algorithm appears once.
  private static List<Standing> tiedForFastest(List<Standing> field) {
    Set<String> names = new HashSet<>();
    return field.stream()
        .filter(standing -> standing.nanoseconds() <= TIED_TIMES * field.get(0).nanoseconds())
        .sorted(FIXED_ORDER)
        .filter(standing -> names.add(standing.entrant().name()))
        .toList();
  }

  /** The one to recommend among some of the entrants, by {@link #RULE}. */
  Optional<Standing> choice(Predicate<Entrant> eligible) {
    List<Standing> tied = finalists(eligible);
    ToDoubleFunction<Standing> frugality = frugalityAmong(tied);
    double best = tied.stream().mapToDouble(frugality).max().orElse(0);
    return tied.stream()
        .filter(standing -> frugality.applyAsDouble(standing) >= best - TIED_MEMORY)
        .findFirst();
  }

  /** The choice, and those that are as fast and are frugal enough. */
  List<Standing> finalists(Predicate<Entrant> eligible) {
    List<Standing> field =
        ranked.stream().filter(standing -> eligible.test(standing.entrant())).toList();
    ToDoubleFunction<Standing> frugality = frugalityAmong(field);
    double best = field.stream().mapToDouble(frugality).max().orElse(0);
    double enough = Math.min(best, best / MOST_EXTRA_MEMORY + MEMORY_NOISE);
    return tiedForFastest(
        field.stream().filter(standing -> frugality.applyAsDouble(standing) >= enough).toList());
  }

  // A new heap would flatter one that was too slow to be aged, unless all of them were.
  private static ToDoubleFunction<Standing> frugalityAmong(List<Standing> field) {
    if (field.stream().allMatch(standing -> Double.isNaN(standing.aged())))
      return Standing::utilisation;
    return standing -> Double.isNaN(standing.aged()) ? 0 : standing.aged();
  }

  // Backends leave the same bytes, so they differ only by a page of measuring: take the fastest.
  private static Standing mostFrugal(List<Standing> field) {
    String name =
        Collections.max(field, Comparator.comparingDouble(frugalityAmong(field))).entrant().name();
    return field.stream()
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
