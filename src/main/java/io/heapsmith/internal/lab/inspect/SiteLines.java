package io.heapsmith.internal.lab.inspect;

import io.heapsmith.internal.census.Tally;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Names each of an allocator's sites in one line: by the first frame that is the program's own. A
 * program may allocate through one helper, so sites that share that frame also get the first caller
 * in which they differ.
 */
final class SiteLines {
  private static final String LIBRARY_FRAME = "(io\\.netty|org\\.apache\\.arrow)\\..*";

  private final Map<String, List<List<String>>> stacksByFirstFrame = new HashMap<>();

  SiteLines(List<Tally.Site> sites) {
    for (Tally.Site site : sites) {
      List<String> stack = ownPart(site);
      stacksByFirstFrame.computeIfAbsent(stack.get(0), frame -> new ArrayList<>()).add(stack);
    }
  }

  String of(Tally.Site site) {
    List<String> stack = ownPart(site);
    String first = stack.get(0);
    List<List<String>> namesakes = stacksByFirstFrame.getOrDefault(first, List.of());
    for (int depth = 1; depth < stack.size(); depth++) {
      for (List<String> other : namesakes) {
        if (other.size() <= depth || !other.get(depth).equals(stack.get(depth)))
          return first + " from " + stack.get(depth);
      }
    }
    return first;
  }

  /** Never empty. */
  private static List<String> ownPart(Tally.Site site) {
    if (site.stack().isEmpty()) return List.of("(other sites)");
    List<String> own =
        site.stack().stream().dropWhile(frame -> frame.matches(LIBRARY_FRAME)).toList();
    return own.isEmpty() ? site.stack() : own;
  }
}
