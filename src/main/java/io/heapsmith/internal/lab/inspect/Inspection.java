package io.heapsmith.internal.lab.inspect;

import io.heapsmith.internal.census.Tally;
import io.heapsmith.internal.lab.report.Text;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One look at a process. */
public final class Inspection {
  final long pid;
  final String name;
  final int threads;
  final MallocKind malloc;
  final boolean isJvm;
  final @Nullable VmInfo vm;
  final List<Tally> allocators;
  final Map<Part, Long> parts;
  final long resident;
  final long swapped;

  /** What could not be found out, and why. */
  final List<String> notes = new ArrayList<>();

  public Inspection(Target target) throws InterruptedException {
    List<Mapping> mappings = target.mappings();
    pid = target.pid();
    name = target.name();
    malloc = MallocKind.of(mappings);
    isJvm = target.isHotSpot(mappings);
    if (!isJvm) notes.add("This is not a HotSpot JVM. It was asked nothing; only /proc was read.");
    vm = isJvm ? askJvm(target) : null;
    List<Tally> roots = isJvm ? askCensus(target, mappings) : null;
    allocators = roots == null ? List.of() : roots;
    Long held = roots == null ? null : roots.stream().mapToLong(Tally::held).sum();
    Long direct = isJvm ? readDirectBuffers(target, mappings) : null;

    // Read again, to be as near in time to the answers as can be.
    mappings = target.mappings();
    threads = target.list("task").size();
    parts = Split.of(mappings, target.file("pagemap"), new Split.Figures(vm, direct, held));
    resident = mappings.stream().mapToLong(Mapping::residentOnce).sum();
    swapped = mappings.stream().mapToLong(Mapping::swapped).sum();
    noteWhatIsMixed(mappings.stream().mapToLong(Mapping::resident).sum() - resident);
  }

  private @Nullable VmInfo askJvm(Target target) throws InterruptedException {
    try {
      return VmInfo.parse(Jcmd.ask(target, "VM.info"));
    } catch (Unavailable e) {
      notes.add(
          "The JVM could not be asked: %s. Its heap and its own memory are in \"%s\"."
              .formatted(e.getMessage(), Part.REST.label));
      return null;
    }
  }

  private @Nullable List<Tally> askCensus(Target target, List<Mapping> mappings)
      throws InterruptedException {
    List<Path> mailboxes = Allocators.mailboxesOf(target);
    try {
      if (!mailboxes.isEmpty()) return Allocators.ask(target, mailboxes);
      if (mappings.stream().noneMatch(Mapping::isHeapsmithLibrary)) return List.of();
      throw new Unavailable(
          "it has made none, or has -Dheapsmith.inspect=false or its own use for SIGURG");
    } catch (Unavailable e) {
      notes.add("The JVM could not be asked for its allocators: " + e.getMessage() + ".");
      return null;
    }
  }

  private @Nullable Long readDirectBuffers(Target target, List<Mapping> mappings) {
    try {
      return DirectBuffers.bytesIn(target, mappings);
    } catch (Unavailable e) {
      if (vm != null && vm.tracked() != null) return vm.tracked().unsafe();
      notes.add("Direct buffers are counted with malloc: " + e.getMessage() + ".");
      return null;
    }
  }

  private void noteWhatIsMixed(long countedAgain) {
    if (!parts.containsKey(Part.MALLOC_LIVE))
      notes.add("The memory of %s's malloc is in \"%s\".".formatted(malloc.label, Part.REST.label));
    else if (!parts.containsKey(Part.MALLOC_FREE))
      notes.add("Malloc's free bytes could not be told from its live ones.");
    else if (vm != null && vm.tracked() == null)
      notes.add(
          "Native Memory Tracking is off, so what the JVM itself has from malloc is in \"%s\"."
              .formatted(Part.MALLOC_LIVE.label));
    if (countedAgain >= 1 << 20)
      notes.add(
          "ZGC maps its heap more than once, so ps and top show %s more than this."
              .formatted(Text.bytes(countedAgain)));
    if (swapped > 0) notes.add("Another " + Text.bytes(swapped) + " is in swap.");
  }
}
