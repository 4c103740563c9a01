package io.heapsmith.internal.sites;

import io.heapsmith.AllocationSite;
import java.util.List;
import java.util.Locale;

/** Sites and stacks, as messages show them. */
final class SiteText {
  private static final int SITES_SHOWN = 3;
  private static final int FRAMES_SHOWN = 6;

  private SiteText() {}

  /** Lines to append to a message; empty if there are no sites. */
  static String largest(List<AllocationSite> sites) {
    if (sites.isEmpty()) return "";
    StringBuilder text = new StringBuilder("\nthe largest sites, estimated from samples:");
    for (AllocationSite site : sites.subList(0, Math.min(sites.size(), SITES_SHOWN))) {
      String noun = site.blocks() == 1 ? "block" : "blocks";
      text.append(
          String.format(Locale.ROOT, "\n  %,d bytes in %,d %s", site.bytes(), site.blocks(), noun));
      if (site.dropped() > 0)
        text.append(String.format(Locale.ROOT, " (%,d bytes dropped unclosed)", site.dropped()));
      text.append(frames(site.stack().subList(0, Math.min(site.stack().size(), FRAMES_SHOWN))));
    }
    return text.toString();
  }

  static String frames(List<StackTraceElement> stack) {
    StringBuilder text = new StringBuilder();
    for (StackTraceElement frame : stack) text.append("\n    at ").append(frame);
    return text.toString();
  }
}
