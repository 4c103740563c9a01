package io.heapsmith.internal.lab.command;

import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;

/**
 * The descendants of a process that adopts their orphans. No process ever joins or leaves such a
 * tree, so each is looked up once; {@link ProcessHandle#descendants} would read them all each time.
 */
final class ProcessTree {
  private final long root;
  private final Map<Long, Boolean> known = new HashMap<>();

  ProcessTree(long root) {
    this.root = root;
  }

  List<Long> members() {
    Set<Long> all = Proc.all();
    known.keySet().retainAll(all);
    return all.stream()
        .filter(process -> process != root && isInside(process).orElse(false))
        .toList();
  }

  /** Empty if an ancestor ended while it was looked up. */
  private Optional<Boolean> isInside(long process) {
    if (process == root || process <= 1) return Optional.of(process == root);
    if (known.containsKey(process)) return Optional.of(known.get(process));
    OptionalLong parent = Proc.parentOf(process);
    if (parent.isEmpty()) return Optional.empty();
    Optional<Boolean> inside = isInside(parent.getAsLong());
    inside.ifPresent(answer -> known.put(process, answer));
    return inside;
  }
}
