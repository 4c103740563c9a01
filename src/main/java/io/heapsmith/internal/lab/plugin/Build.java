package io.heapsmith.internal.lab.plugin;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.regex.Pattern;

/** Compiles one request, in a folder of its own. */
public final class Build {
  private static final int MOST_LINES_SHOWN = 60;
  private static final Pattern SONAME = Pattern.compile("SONAME +([^/\\s]+)\\n");

  private final Request request;
  private final Inventory inventory;
  private final Path folder;
  private final Consumer<String> errorLines;

  private Build(Request request, Path folder, Consumer<String> errorLines) throws IOException {
    this.request = request;
    this.inventory = Inventory.of(request);
    this.folder = Files.createDirectories(folder);
    this.errorLines = errorLines;
  }

  /** If the compiler fails, {@code errorLines} gets what it said before the refusal is thrown. */
  public static PlugIn of(
      Request request, Purpose purpose, Path folder, Consumer<String> errorLines)
      throws IOException {
    return new Build(request, folder, errorLines).plugIn(purpose);
  }

  /** Whether the word names a file of C or C++. */
  public static boolean isSource(String word) {
    return Unit.isSource(Path.of(word));
  }

  private PlugIn plugIn(Purpose purpose) throws IOException {
    List<Unit> units = new ArrayList<>();
    for (Unit unit : inventory.units()) units.add(examined(unit, "unit-" + units.size()));
    refuseIfBroken(units);
    Recognition found = recognised(units);
    Recipe recipe = Recipe.withGlue(request, inventory.headerFolders(), found);
    Unit main = found.units().get(0);
    if (found.needsNoGlue() && main.isLibrary() && found.units().size() == 1)
      return new PlugIn(request, main.path(), found, recipe);
    Path library = folder.resolve("plug-in.so");
    recipe.writeFiles(folder);
    List<String> command = recipe.libraryCommand(folder, purpose.optimisation, library);
    for (Unit unit : found.units()) {
      if (unit.isLibrary()) offerBySoname(unit.path(), command);
    }
    Tool linker = compile(command);
    if (linker.succeeded()) return new PlugIn(request, library, found, recipe);
    units.forEach(unit -> show(unit.errors()));
    show(linker.output());
    throw new BadInputException(
        request
            + ": does not link; if it has more files, give their folder or join their names with commas, and give libraries with --cflags");
  }

  // The runner says best what is wrong with a library that nm cannot read.
  private Recognition recognised(List<Unit> units) {
    Unit first = units.get(0);
    if (units.size() == 1 && first.isLibrary() && first.symbols().equals(Symbols.NONE))
      return new Recognition(
          Convention.PLUG_IN, Convention.PLUG_IN.namesAmong(name -> false), units);
    return Recognition.of(request, units);
  }

  private Unit examined(Unit unit, String name) throws IOException {
    if (!Unit.isSource(unit.path()))
      return unit.with(Symbols.of(unit.path(), unit.isLibrary()).orElse(Symbols.NONE), "");
    Recipe alone = new Recipe(request, inventory.headerFolders(), List.of(unit));
    Path own = folder.resolve(name);
    alone.writeFiles(own);
    Tool compiler = compile(alone.objectCommand(own, own.resolve("unit.o")));
    if (!compiler.succeeded() && !unit.isLax() && compiler.output().contains("[-W"))
      return examined(unit.asLax(), name);
    if (!compiler.succeeded()) return unit.with(Symbols.NONE, compiler.output() + "\n");
    return unit.with(
        Symbols.of(own.resolve("unit.o"), false)
            .orElseThrow(
                () ->
                    new BadInputException(
                        unit.path()
                            + ": nm cannot read what it compiled to (Debian: apt install binutils)")),
        "");
  }

  // A folder's other files need not compile, unless they turn out to be needed.
  private void refuseIfBroken(List<Unit> units) {
    boolean hasHandIn = units.stream().anyMatch(Recognition::isHandIn);
    boolean noneCompiles = units.stream().noneMatch(unit -> unit.errors().isEmpty());
    for (Unit unit : units) {
      boolean matters =
          hasHandIn
              ? Recognition.isHandIn(unit)
              : noneCompiles || Recognition.seemsAnAllocator(unit, request);
      if (unit.errors().isEmpty() || !(matters || (unit.wasNamed() && !unit.isDriver(true))))
        continue;
      show(unit.errors());
      throw new BadInputException(
          unit.path() + ": does not compile; --cflags passes options to the compiler");
    }
  }

  // The loader looks a library up by the name inside it, which its file may not have.
  private void offerBySoname(Path library, List<String> command) throws IOException {
    Path file = library.toAbsolutePath();
    Optional<String> soname =
        SONAME
            .matcher(Tool.run(List.of("objdump", "-p", file.toString())).output())
            .results()
            .map(match -> match.group(1))
            .findFirst();
    if (soname.isEmpty()) return;
    Path links = Files.createDirectories(folder.resolve("libraries"));
    Files.createSymbolicLink(links.resolve(soname.get()), file);
    command.addAll(command.indexOf("-shared"), List.of("-Xlinker", "-rpath=" + links));
  }

  private Tool compile(List<String> command) throws IOException {
    Tool compiler = Tool.run(command);
    if (compiler.outcome() == Tool.Outcome.NOT_INSTALLED)
      throw new BadInputException(
          request + ": needs a C compiler, but " + compiler.output() + "; install one or set CC");
    return compiler;
  }

  private void show(String errors) {
    errors.strip().lines().limit(MOST_LINES_SHOWN).forEach(errorLines);
  }
}
