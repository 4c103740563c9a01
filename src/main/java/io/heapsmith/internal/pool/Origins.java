package io.heapsmith.internal.pool;

import java.util.Comparator;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Collectors;

/** Remembers where each open block was allocated. */
final class Origins extends Watcher {
  private static final int FRAMES = 12;
  private static final int PLACES_SHOWN = 20;

  private record Origin(List<StackTraceElement> frames, long size) {}

  private final Map<Long, Origin> origins = new ConcurrentHashMap<>();

  Origins(Blocks inner) {
    super(inner);
  }

  @Override
  void opened(long handle, long size) {
    List<StackTraceElement> frames =
        StackWalker.getInstance()
            .walk(
                stack ->
                    stack
                        .dropWhile(frame -> isOurs(frame.getClassName()))
                        .limit(FRAMES)
                        .map(StackWalker.StackFrame::toStackTraceElement)
                        .toList());
    origins.put(handle, new Origin(frames, size));
  }

  private static boolean isOurs(String type) {
    String pool = Origins.class.getPackageName();
    String root = pool.replace("internal.pool", "");
    return type.startsWith(pool)
        || type.equals(root + "Allocator")
        || type.equals(root + "Handles");
  }

  @Override
  void changed(long old, long handle, long size) {
    Origin origin = origins.remove(old);
    if (origin != null) origins.put(handle, new Origin(origin.frames, size));
  }

  @Override
  void freed(long handle) {
    origins.remove(handle);
  }

  @Override
  public boolean free(long handle) {
    Origin origin = origins.get(handle);
    try {
      return super.free(handle);
    } catch (IllegalStateException damage) {
      Throwable where = new Throwable("the block being closed was allocated here");
      if (origin != null) where.setStackTrace(origin.frames.toArray(StackTraceElement[]::new));
      damage.addSuppressed(where);
      throw damage;
    }
  }

  @Override
  public void close(Closing closing) {
    inner.close(closing);
    closing.origins = describe();
    origins.clear();
  }

  /** The open blocks by where they were allocated, most bytes first. */
  private String describe() {
    Map<List<StackTraceElement>, LongSummaryStatistics> places =
        origins.values().stream()
            .collect(
                Collectors.groupingBy(Origin::frames, Collectors.summarizingLong(Origin::size)));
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
                  .append(place.getValue().getCount() == 1 ? " block" : " blocks")
                  .append(", allocated");
              place.getKey().forEach(frame -> text.append("\n    at ").append(frame));
            });
    if (places.size() > PLACES_SHOWN)
      text.append("\nand at ").append(places.size() - PLACES_SHOWN).append(" more places");
    return text.toString();
  }
}
