package io.heapsmith.internal.lab.trace;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.regex.Pattern;

/** What a file's name says: what to call its trace, and whether it could hold one at all. */
final class TraceFiles {
  // What lies beside the traces in a course's handout, or in a folder of recordings.
  private static final Pattern NOT_A_TRACE =
      Pattern.compile(
          """
          \\..* | .*~ | readme.* | (gnu)?makefile(\\..*)? | (license|copying)(\\..*)?
          | cmakelists\\.txt | thumbs\\.db | desktop\\.ini
          | .*\\.(md|pl|py|sh|c|cc|cpp|h|hpp|java|o|so|jar|pdf|html|png|svg|csv|json|bak|zip|tar)
          | .*:zone\\.identifier
          """,
          Pattern.COMMENTS | Pattern.DOTALL);

  private TraceFiles() {}

  static boolean mayHoldTrace(Path file) {
    return Files.isRegularFile(file)
        && !NOT_A_TRACE.matcher(unzippedName(file).toLowerCase(Locale.ROOT)).matches();
  }

  static String traceName(Path file) {
    String name = unzippedName(file);
    int dot = name.lastIndexOf('.');
    return dot > 0 ? name.substring(0, dot) : name;
  }

  private static String unzippedName(Path file) {
    return String.valueOf(file.getFileName()).replaceFirst("(?i)(?<=.)\\.(gz|zst)$", "");
  }
}
