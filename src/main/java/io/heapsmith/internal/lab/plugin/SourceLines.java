package io.heapsmith.internal.lab.plugin;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Turns the stacks of native/lab/stack.c into functions, files and lines. */
public final class SourceLines {
  /** {@code place} is "FILE:LINE", or for code with no debugging information "LIBRARY+ADDRESS". */
  public record Frame(String function, String place, boolean hasLine) {
    @Override
    public String toString() {
      return function + " (" + place + ")";
    }
  }

  private static final String UNKNOWN = "??";
  private static final String SYSTEM =
      ".*/(libc|libm|libstdc\\+\\+|libgcc_s|ld-linux[^/]*)\\.so[.\\d]*";

  private final Map<String, List<Frame>> known = new HashMap<>();

  /** The allocator's own frames, innermost first. */
  public List<Frame> framesOf(String stack) {
    return stack
        .lines()
        .filter(line -> line.matches("\\p{XDigit}+ /\\P{Cc}*") && !line.matches(SYSTEM))
        .flatMap(line -> known.computeIfAbsent(line, SourceLines::lookUp).stream())
        .toList();
  }

  private static List<Frame> lookUp(String line) {
    String[] words = line.split(" ", 2);
    List<String> answer;
    try {
      Tool tool = Tool.run(List.of("addr2line", "-Cfie", words[1], words[0]));
      answer =
          tool.succeeded()
              ? tool.output().lines().filter(text -> !text.startsWith("addr2line:")).toList()
              : List.of(UNKNOWN, UNKNOWN);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    List<Frame> frames = new ArrayList<>();
    for (int i = 0; i + 1 < answer.size(); i += 2) {
      // The compiler's copies of a function have names such as "place.part.0".
      String function =
          answer.get(i).equals(UNKNOWN)
              ? "a function with no name"
              : answer.get(i).replaceFirst("^(\\w+)\\..*", "$1");
      String place = answer.get(i + 1).replaceFirst(" \\(discriminator \\d+\\)$", "");
      if (place.contains(Recipe.GLUE) || place.startsWith("/usr/include/")) continue;
      boolean hasLine = place.matches(".*:[1-9]\\d*");
      String library = words[1].substring(words[1].lastIndexOf('/') + 1);
      frames.add(
          new Frame(function, hasLine ? shortened(place) : library + "+0x" + words[0], hasLine));
    }
    return frames;
  }

  private static String shortened(String place) {
    String here = Path.of("").toAbsolutePath() + "/";
    return (place.startsWith(here) ? place.substring(here.length()) : place)
        .replaceFirst("^(\\./)+", "");
  }
}
