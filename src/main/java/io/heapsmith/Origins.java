package io.heapsmith;

import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** Remembers where each open block was allocated. */
final class Origins {
  static final String ADVICE = "; builder().trackLeaks(true) shows where they were allocated";

  private static final int FRAMES = 12;
  private static final int PLACES_SHOWN = 20;
  private static final Set<String> OWN_CLASSES =
      Set.of(Origins.class.getName(), Allocator.class.getName());

  private final Map<Block, List<StackTraceElement>> origins = new ConcurrentHashMap<>();

  void opened(Block block) {
    origins.put(
        block,
        StackWalker.getInstance()
            .walk(
                frames ->
                    frames
                        .dropWhile(frame -> OWN_CLASSES.contains(frame.getClassName()))
                        .limit(FRAMES)
                        .map(StackWalker.StackFrame::toStackTraceElement)
                        .toList()));
  }

  void closed(Block block) {
    origins.remove(block);
  }

  void explain(Block block, HeapDamagedException damage) {
    Throwable origin = new Throwable("the block being closed was allocated here");
    origin.setStackTrace(origins.getOrDefault(block, List.of()).toArray(StackTraceElement[]::new));
    damage.addSuppressed(origin);
  }

  /** The open blocks by where they were allocated, most bytes first. */
  String describe() {
    Map<List<StackTraceElement>, LongSummaryStatistics> places =
        origins.entrySet().stream()
            .collect(
                Collectors.groupingBy(
                    Map.Entry::getValue,
                    Collectors.summarizingLong(entry -> entry.getKey().size())));
    StringBuilder text = new StringBuilder();
    places.entrySet().stream()
        .sorted(Comparator.comparingLong(place -> -place.getValue().getSum()))
        .limit(PLACES_SHOWN)
        .forEach(
            place -> {
              text.append("\n")
                  .append(place.getValue().getSum())
                  .append(" bytes in ")
                  .append(place.getValue().getCount())
                  .append(", allocated");
              place.getKey().forEach(frame -> text.append("\n    at ").append(frame));
            });
    if (places.size() > PLACES_SHOWN)
      text.append("\nand at ").append(places.size() - PLACES_SHOWN).append(" more places");
    return text.toString();
  }
}
