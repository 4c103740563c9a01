package io.heapsmith.internal.lab.plugin;

import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * One allocator, as the user gave it.
 *
 * @param paths a library, sources or folders
 * @param flags for the compiler
 * @param functions empty unless they were named
 */
public record Request(List<Path> paths, List<String> flags, Map<Role, String> functions) {
  public Request withFlag(String flag) {
    return new Request(paths, Stream.concat(flags.stream(), Stream.of(flag)).toList(), functions);
  }

  /** What messages call it. */
  @Override
  public String toString() {
    return String.join(",", paths.stream().map(Path::toString).toList());
  }
}
