package io.heapsmith.internal.lab.report;

import io.heapsmith.Backend;
import io.heapsmith.internal.lab.measure.Entrant;
import io.heapsmith.internal.lab.measure.Measurement.Job;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * What to use, after a comparison on traces. Any program can take a malloc, but a fixed heap needs
 * one owner and a known size, so the two kinds never compete.
 */
final class Advice {
  private static final String FOR_ONE_OWNER = "Only where one thread owns a heap of fixed size, ";

  private final CompareResults results;
  private final List<Standing> standings;
  private final Verdict verdict;
  private final List<List<String>> paragraphs = new ArrayList<>();
  private final List<Snippet> snippets = new ArrayList<>();

  Advice(CompareResults results) {
    this.results = results;
    this.standings = Standing.of(results.measurements());
    this.verdict = new Verdict(standings);
    Optional<Standing> malloc = verdict.choice(Entrant.Peer.class::isInstance);
    Optional<Standing> heap = verdict.choice(Advice::isFixedHeap);
    malloc.ifPresent(this::adviseMalloc);
    if (malloc.isPresent()) adviseAllocator();
    heap.ifPresent(this::adviseFixedHeap);
    if (malloc.isEmpty() && heap.isPresent()) {
      begin("A program with threads needs a malloc, and none is ranked here.");
      snippets.add(Snippet.peer(Entrant.Peer.HEAPSMITH, Snippet.ANY_PROGRAM));
      adviseAllocator();
    }
  }

  /** Sentences, in a paragraph for each kind of use. There are none if nothing is ranked. */
  List<List<String>> paragraphs() {
    return paragraphs;
  }

  // A plug-in with memory of its own is ranked, but nothing says that it suits threads.
  private static boolean isFixedHeap(Entrant entrant) {
    return entrant instanceof Entrant.BuiltIn
        || (entrant instanceof Entrant.PlugIn plugIn
            && plugIn.style() != Entrant.PlugIn.Style.OWN_MEMORY);
  }

  private void begin(String sentence) {
    paragraphs.add(new ArrayList<>(List.of(sentence)));
  }

  private void add(String sentence) {
    paragraphs.get(paragraphs.size() - 1).add(sentence);
  }

  List<Snippet> snippets() {
    return snippets;
  }

  private void adviseMalloc(Standing winner) {
    List<Job> jobs = results.jobs();
    String workloads =
        jobs.size() == 1 ? jobs.get(0).name() : "these " + jobs.size() + " workloads";
    begin("For " + workloads + ", " + choose(winner));
    mentionTies(winner, Entrant.Peer.class::isInstance);
    add("A malloc suits any program, with threads or without, and needs no change of code.");
    snippets.add(Snippet.peer((Entrant.Peer) winner.entrant(), Snippet.ANY_PROGRAM));
    verdict
        .choice(Entrant.Peer.HEAPSMITH::equals)
        .filter(ours -> !ours.equals(winner))
        .ifPresent(
            ours -> {
              add("Heapsmith's own is " + Verdict.describe(ours) + ".");
              snippets.add(Snippet.peer(Entrant.Peer.HEAPSMITH, Snippet.ANY_PROGRAM));
            });
    add("A trace replays on one thread, so confirm it with \"heapsmith compare -- COMMAND\".");
  }

  private void mentionTies(Standing winner, Predicate<Entrant> eligible) {
    List<String> others =
        verdict.finalists(eligible).stream()
            .filter(other -> !other.equals(winner))
            .map(Standing::label)
            .toList();
    if (!others.isEmpty()) add("In speed it is tied with " + Text.list(others) + ".");
  }

  private void adviseAllocator() {
    begin("For off-heap memory that Java threads share, use Allocator.");
    snippets.add(Snippet.allocator());
  }

  private void adviseFixedHeap(Standing winner) {
    begin(FOR_ONE_OWNER + choose(winner));
    mentionTies(winner, Advice::isFixedHeap);
    adviseSize(winner);
    if (winner.entrant() instanceof Entrant.BuiltIn) return;
    verdict
        .choice(Entrant.BuiltIn.class::isInstance)
        .ifPresent(
            ours -> {
              add("Among Heapsmith's own heaps, " + choose(ours));
              if (!results.smallestHeaps().isEmpty()) adviseSize(ours);
            });
  }

  private void adviseSize(Standing heap) {
    OptionalLong size = results.smallestHeapForAll(heap.entrant());
    if (size.isEmpty()) {
      if (results.smallestHeaps().isEmpty()) add("--min-heap finds the size to give it.");
      return;
    }
    long bytes = size.getAsLong();
    String rounded = Text.bytes(bytes);
    String exact = Text.count(bytes) + " bytes";
    add(
        "It needs a heap of at least %s; leave room for other input, and for ageing."
            .formatted(rounded.endsWith(" B") ? exact : rounded + " (" + exact + ")"));
    if (heap.entrant() instanceof Entrant.PlugIn plugIn
        && plugIn.style() == Entrant.PlugIn.Style.PLUG_IN_FUNCTIONS)
      snippets.add(Snippet.plugIn(plugIn, bytes));
    if (heap.entrant() instanceof Entrant.BuiltIn ours) {
      snippets.add(Snippet.java(ours.algorithm(), quickestFromJava(ours), bytes));
      snippets.add(Snippet.c(ours.algorithm(), bytes));
    }
  }

  private static String choose(Standing winner) {
    return "choose " + winner.label() + ": " + Verdict.figuresOf(winner) + ".";
  }

  private @Nullable Backend quickestFromJava(Entrant.BuiltIn ours) {
    for (Standing standing : standings) {
      if (standing.isRanked()
          && standing.entrant() instanceof Entrant.BuiltIn other
          && other.algorithm() == ours.algorithm()
          && other.backend() != null) return other.backend();
    }
    return null;
  }
}
