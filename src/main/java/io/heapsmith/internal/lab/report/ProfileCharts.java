package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.measure.Profile;
import java.util.List;
import java.util.function.LongFunction;
import java.util.stream.IntStream;

/** A workload's sizes and lifetimes, as two histograms. */
final class ProfileCharts {
  /** Neighbouring buckets share a bar until there are no more bars than this. */
  private static final int MOST_BARS = 12;

  private ProfileCharts() {}

  static Tag section(Profile profile) {
    long requests = sum(profile.sizes());
    long blocks = sum(profile.lifetimes()) + profile.neverFreed();
    BarChart sizes = histogram(profile.sizes(), requests, Text::bytes);
    BarChart lifetimes =
        histogram(profile.lifetimes(), blocks, Text::count)
            .add(
                "never freed",
                (double) profile.neverFreed(),
                share(profile.neverFreed(), blocks),
                false);
    return Page.section(
        "Sizes and lifetimes",
        String.format(
            "%s makes %s calls, of which %s are requests; at its peak, %s is live.",
            profile.name(),
            Text.count(profile.calls()),
            Text.count(requests),
            Text.bytes(profile.peakRequested())),
        Tag.of("div", "halves")
            .add(
                Tag.of("figure").add(Tag.of("figcaption").text("Requests by size"), sizes.draw()),
                Tag.of("figure")
                    .add(
                        Tag.of("figcaption").text("Blocks by lifetime, in calls"),
                        lifetimes.draw())));
  }

  private static BarChart histogram(List<Long> buckets, long total, LongFunction<String> unit) {
    int[] filled = IntStream.range(0, buckets.size()).filter(i -> buckets.get(i) > 0).toArray();
    BarChart chart = new BarChart();
    if (filled.length == 0) return chart;
    int end = filled[filled.length - 1] + 1;
    int width = (end - filled[0] + MOST_BARS - 1) / MOST_BARS;
    for (int from = filled[0]; from < end; from += width) {
      int to = Math.min(from + width, buckets.size());
      long count = sum(buckets.subList(from, to));
      String least = from == 0 ? "up to " : "over " + unit.apply(1L << (from - 1)) + " to ";
      String name = least + (to == buckets.size() ? "any size" : unit.apply(1L << (to - 1)));
      chart.add(name, (double) count, share(count, total), false);
    }
    return chart;
  }

  private static String share(long count, long total) {
    if (count == 0) return "none";
    return 1000 * count < total ? "< 0.1 %" : Text.percent((double) count / total);
  }

  private static long sum(List<Long> counts) {
    return counts.stream().mapToLong(count -> count).sum();
  }
}
