package io.heapsmith.internal.lab.plugin;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;

/** Someone's allocator, as a library that the runner can load. */
public final class PlugIn {
  private final Request request;
  private final Path library;
  private final Recognition found;
  private final Recipe recipe;

  PlugIn(Request request, Path library, Recognition found, Recipe recipe) {
    this.request = request;
    this.library = library;
    this.found = found;
    this.recipe = recipe;
  }

  public Request request() {
    return request;
  }

  public Path library() {
    return library;
  }

  public Recipe recipe() {
    return recipe;
  }

  /** That of the folder that was given, or else of the file that has the allocator. */
  public String name() {
    Path given = request.paths().get(0);
    Path named = Files.isDirectory(given) ? given : found.units().get(0).path();
    return String.valueOf(named.toAbsolutePath().normalize().getFileName());
  }

  /** The convention that was found, and in which files if the user did not name them all. */
  public String description() {
    List<String> files = found.units().stream().map(unit -> unit.path().toString()).toList();
    boolean asGiven = String.join(",", files).equals(request.toString());
    return found.description() + (asGiven ? "" : " in " + String.join(", ", files));
  }

  /** What its author calls the function. */
  public String nameOf(Role role) {
    return found.names().getOrDefault(role, role.plugInName);
  }

  /** Whether it has malloc and free in place of the plug-in functions. */
  public boolean isMalloc() {
    return found.convention() == Convention.STANDARD;
  }

  /** Whether its convention gives it no region. */
  public boolean hasOwnMemory() {
    return Glue.hasOwnMemory(found);
  }

  /** Whether its heap may be an array of its own, which some courses make one page long. */
  public boolean mayBeSmall() {
    return hasOwnMemory()
        && (found.convention() == Convention.MYINIT || found.convention() == Convention.NAMED);
  }

  /** Where its region has to start, if it counts on that. */
  public OptionalLong fixedAddress() {
    return found.fixedAddress();
  }

  /** Whether it is source for the handout that was built with -m32, and no width was asked for. */
  public boolean mayBeFor32Bits() {
    return found.isHandoutWhoseInitGives(Signature.Type.INT)
        && !found.mapsPages()
        && fixedAddress().isEmpty()
        && request.flags().stream().noneMatch(flag -> flag.matches("-m(32|64)"));
  }

  /** Empty if there is no Makefile beside the source. */
  public Optional<Boolean> makefileAsksFor32Bits() throws IOException {
    Path makefile = found.units().get(0).path().resolveSibling("Makefile");
    if (!Files.isRegularFile(makefile)) return Optional.empty();
    return Optional.of(Unit.asciiOf(makefile).replaceAll("#.*", "").contains("-m32"));
  }
}
