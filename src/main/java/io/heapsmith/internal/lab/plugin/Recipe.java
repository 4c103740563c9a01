package io.heapsmith.internal.lab.plugin;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;

/** How to compile an allocator, into a plug-in or into a program. */
public final class Recipe {
  /** Ends the name of a folder of {@link #files} that is left for the user. */
  public static final String GLUE_SUFFIX = "-glue";

  static final String GLUE = "heapsmith-glue.c";
  private static final String WRAPPER = "heapsmith-checker.c";

  /** GCC 14 and Clang 16 refuse these, where the compilers that courses use only warn. */
  private static final List<String> LENIENCE =
      List.of(
          "-Wno-int-conversion",
          "-Wno-incompatible-pointer-types",
          "-Wno-implicit-function-declaration",
          "-Wno-implicit-int",
          "-Wno-return-mismatch",
          "-Wno-return-type");

  private final List<String> flags;
  private final Collection<Path> headerFolders;
  private final List<Unit> units;
  private final Map<String, String> files = new TreeMap<>();

  /** For the units as they are, with no glue. */
  Recipe(Request request, Collection<Path> headerFolders, List<Unit> units) throws IOException {
    this.flags = request.flags();
    this.headerFolders = headerFolders;
    this.units = units;
    if (Unit.isSource(units.get(0).path())) files.putAll(Headers.around(units.get(0)));
  }

  static Recipe withGlue(Request request, Collection<Path> headerFolders, Recognition found)
      throws IOException {
    Recipe recipe = new Recipe(request, headerFolders, found.units());
    if (!found.needsNoGlue()) recipe.files.put(GLUE, Glue.of(found));
    if (found.hasStaticChecker()) recipe.files.put(WRAPPER, wrapperOf(found));
    return recipe;
  }

  private static String wrapperOf(Recognition found) {
    String source = found.units().get(0).path().toAbsolutePath().normalize().toString();
    if (source.contains("\"") || source.contains("\n"))
      throw new BadInputException(source + ": C cannot include a file of this name; rename it");
    String checker = found.names().get(Role.CHECK);
    return """
        // Exports the allocator's heap checker, which is static.
        #include "%s"
        extern __typeof__(%s) %s __attribute__((alias("%s")));
        """
        .formatted(source, checker, Glue.STATIC_CHECKER, checker);
  }

  /** The files that the commands expect in their folder: texts, by name. */
  public Map<String, String> files() {
    return files;
  }

  void writeFiles(Path folder) throws IOException {
    Files.createDirectories(folder);
    for (Map.Entry<String, String> file : files.entrySet())
      Files.writeString(folder.resolve(file.getKey()), file.getValue());
  }

  /** Compiles the first unit alone, so as to see what it defines. */
  List<String> objectCommand(Path folder, Path object) {
    List<String> command = start(folder, "-O0");
    command.addAll(List.of("-fPIC", "-c", word(units.get(0).path()), "-o", word(object)));
    command.addAll(flags);
    return command;
  }

  /** Its variables lie low too, since a pointer to one may be kept in four bytes. */
  List<String> libraryCommand(Path folder, String optimisation, Path library) {
    List<String> command = start(folder, optimisation);
    command.addAll(
        List.of(
            "-shared",
            "-fPIC",
            "-fno-semantic-interposition",
            "-Wl,-Bsymbolic,--no-undefined,-Ttext-segment=0x20000000"));
    return finish(command, folder, library);
  }

  /** Builds a program from {@code source}, which has main. */
  public List<String> programCommand(Path folder, Path source, Path program) {
    List<String> command = start(folder, Purpose.DEBUGGING.optimisation);
    command.addAll(List.of("-no-pie", word(source)));
    // The first main wins.
    if (units.stream().anyMatch(unit -> unit.symbols().exports("main")))
      command.add("-Wl,--allow-multiple-definition");
    return finish(command, folder, program);
  }

  private List<String> start(Path folder, String optimisation) {
    String compiler = Objects.requireNonNullElse(System.getenv("CC"), "").strip();
    List<String> command =
        new ArrayList<>(List.of((compiler.isEmpty() ? "cc" : compiler).split("\\s+")));
    // With version 5, addr2line names the wrong file for code that was included.
    command.addAll(List.of("-gdwarf-4", optimisation, "-fno-strict-aliasing"));
    // Warnings would bury the errors.
    if (flags.stream().noneMatch(flag -> flag.matches("-W[^l].*"))) command.add("-w");
    if (units.stream().anyMatch(Unit::isLax)) command.addAll(LENIENCE);
    // Or else calloc's malloc and memset may become a call to calloc.
    if (mentions("calloc")) command.add("-fno-builtin-malloc");
    if (mentions("mm_init")) command.add("-DDRIVER");
    // A plain inline function links only where every call to it is inlined.
    if (units.size() == 1 && !hasCxx() && mentions("inline")) command.add("-fgnu89-inline");
    // Older compilers let a header define a variable for several files.
    if (units.size() > 1) command.add("-fcommon");
    // With -I, a header such as malloc.h would hide the system's.
    for (Path headers : headerFolders.stream().map(Path::normalize).distinct().toList())
      command.addAll(List.of("-iquote", word(headers), "-idirafter", word(headers)));
    if (files.containsKey("mm.h")) command.addAll(List.of("-idirafter", word(folder)));
    return command;
  }

  private List<String> finish(List<String> command, Path folder, Path output) {
    if (files.containsKey(GLUE)) command.add(word(folder.resolve(GLUE)));
    for (Unit unit : units) {
      if (unit.isLibrary()) {
        Path library = unit.path().toAbsolutePath();
        command.addAll(
            List.of(
                "-Wl,--no-as-needed", word(library), "-Xlinker", "-rpath=" + library.getParent()));
      } else {
        boolean wrapped = files.containsKey(WRAPPER) && unit.equals(units.get(0));
        command.add(word(wrapped ? folder.resolve(WRAPPER) : unit.path()));
      }
    }
    command.addAll(flags);
    if (hasCxx()) command.add("-lstdc++");
    command.addAll(List.of("-lm", "-pthread", "-o", word(output)));
    return command;
  }

  private boolean hasCxx() {
    return units.stream().anyMatch(unit -> Unit.isCxx(unit.path()));
  }

  private boolean mentions(String word) {
    return units.stream().anyMatch(unit -> unit.code().contains(word));
  }

  // The compiler would take these for an option, or for a file of options.
  private static String word(Path path) {
    String text = path.toString();
    return text.isEmpty() || text.startsWith("-") || text.startsWith("@") ? "./" + text : text;
  }
}
