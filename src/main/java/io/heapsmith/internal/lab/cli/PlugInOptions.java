package io.heapsmith.internal.lab.cli;

import io.heapsmith.internal.lab.fuzz.PlugInSubject;
import io.heapsmith.internal.lab.fuzz.Trial;
import io.heapsmith.internal.lab.measure.Lab;
import io.heapsmith.internal.lab.plugin.Build;
import io.heapsmith.internal.lab.plugin.PlugIn;
import io.heapsmith.internal.lab.plugin.Purpose;
import io.heapsmith.internal.lab.plugin.Request;
import io.heapsmith.internal.lab.plugin.Role;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** How fuzz and compare get from the words of --plugin to something that they can load. */
final class PlugInOptions {
  private static final String M32 = "-m32";
  private static final String NO_32_BITS =
      "32-bit code cannot be run here (on Debian for x86-64: apt install gcc-multilib, then delete Heapsmith's target folder)";

  @Option(
      names = "--cflags",
      paramLabel = "OPTIONS",
      description = "More options for compiling a plug-in, as in --cflags='-DDEBUG -Iinclude'.")
  List<String> cflags = new ArrayList<>();

  @Option(
      names = "--functions",
      paramLabel = "ROLE=NAME,...",
      description =
          "A plug-in's own names for malloc and free, and for any of init, realloc, calloc, check and destroy.")
  @Nullable String functions;

  boolean areGiven() {
    return !cflags.isEmpty() || functions != null;
  }

  /** Builds one allocator out of all the words, and says what it found. */
  PlugIn build(List<String> words, Purpose purpose, Lab lab, Terminal terminal) throws IOException {
    Request request =
        new Request(
            words.stream().flatMap(PlugInOptions::pathsIn).toList(),
            cflags.stream().flatMap(text -> Shell.split(text).stream()).toList(),
            functions != null ? Role.parseNames(functions) : Map.of());
    if (request.flags().contains(M32) && !lab.runs32Bits()) throw new BadInputException(NO_32_BITS);
    if (request.flags().stream()
        .anyMatch(flag -> flag.matches("-fsanitize=.*(address|thread|memory|leak).*")))
      throw new BadInputException(
          "--cflags: of the sanitizers, only undefined works in a plug-in; use the others on a program from fuzz --save-c");
    PlugIn plugIn = build(request, purpose, lab, terminal::quote);
    int passes;
    boolean needsLowAddress;
    try (PlugInSubject subject = new PlugInSubject(lab, plugIn)) {
      needsLowAddress = Trial.needsLowAddress(subject);
      passes = plugIn.mayBeFor32Bits() ? Trial.passes(subject) : Trial.SCENARIOS;
    }
    terminal.warn(request + ": found " + plugIn.description());
    plugIn
        .fixedAddress()
        .ifPresent(
            at ->
                terminal.warn("%s: its heap starts at %#x, which it names".formatted(request, at)));
    Optional<PlugIn> narrow = in32Bits(plugIn, passes, purpose, lab, terminal);
    if (narrow.isEmpty() && needsLowAddress)
      terminal.warn(
          request
              + ": works only at the low addresses that it is given here, as code that keeps pointers in four bytes does");
    return narrow.orElse(plugIn);
  }

  /** The fuzz command for the same allocator. */
  String fuzzCommand(PlugIn plugIn) {
    List<String> words = new ArrayList<>(List.of("heapsmith", "fuzz"));
    for (Path path : plugIn.request().paths()) {
      String word = path.toString();
      words.addAll(List.of("--plugin", word.startsWith("-") ? "./" + word : word));
    }
    cflags.forEach(text -> words.add("--cflags=" + text));
    if (functions != null) words.addAll(List.of("--functions", functions));
    return Shell.join(words);
  }

  private static Stream<Path> pathsIn(String word) {
    if (word.replace(",", "").isEmpty())
      throw new BadInputException("--plugin needs a file or a folder");
    if (Files.exists(Path.of(word))) return Stream.of(Path.of(word));
    return Stream.of(word.split(",")).filter(part -> !part.isEmpty()).map(Path::of);
  }

  private static PlugIn build(Request request, Purpose purpose, Lab lab, Consumer<String> errors)
      throws IOException {
    return Build.of(request, purpose, Files.createTempDirectory(lab.scratch(""), "build"), errors);
  }

  // The older handout was built with -m32, and some solutions put pointers four bytes apart.
  private static Optional<PlugIn> in32Bits(
      PlugIn wide, int passes, Purpose purpose, Lab lab, Terminal terminal) throws IOException {
    if (!wide.mayBeFor32Bits()) return Optional.empty();
    Optional<Boolean> asked = wide.makefileAsksFor32Bits();
    boolean fails = passes < Trial.SCENARIOS / 2;
    if (!asked.orElse(fails)) return Optional.empty();
    Request request = wide.request();
    if (!lab.runs32Bits()) {
      if (fails) terminal.warn(request + ": it may need -m32, but " + NO_32_BITS);
      return Optional.empty();
    }
    PlugIn narrow;
    try {
      narrow = build(request.withFlag(M32), purpose, lab, line -> {});
    } catch (BadInputException e) {
      terminal.warn(
          request + ": it may need -m32, but does not build so; see why with --cflags=-m32");
      return Optional.empty();
    }
    try (PlugInSubject subject = new PlugInSubject(lab, narrow)) {
      if (asked.isEmpty() && Trial.passes(subject) < passes + Trial.SCENARIOS / 2)
        return Optional.empty();
    }
    terminal.warn(
        request
            + ": built with -m32, "
            + (asked.isPresent() ? "as its Makefile asks" : "since simple calls fail without it")
            + "; --cflags=-m64 overrides that");
    return Optional.of(narrow);
  }
}
