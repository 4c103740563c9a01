package io.heapsmith.internal.lab.plugin;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.nio.file.FileVisitOption;
import java.nio.file.FileVisitResult;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.SimpleFileVisitor;
import java.nio.file.attribute.BasicFileAttributes;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;

/** The files that a request stands for, and the folders that hold their headers. */
record Inventory(List<Unit> units, Set<Path> headerFolders) {
  private static final int DEPTH = 4;
  private static final int MOST_SOURCES = 200;

  static Inventory of(Request request) throws IOException {
    Inventory inventory = new Inventory(new ArrayList<>(), new TreeSet<>());
    for (Path path : request.paths()) {
      if (Files.isDirectory(path)) inventory.addFolder(path);
      else inventory.addFile(path);
    }
    Set<Path> seen = new HashSet<>();
    inventory.units.removeIf(unit -> !seen.add(unit.path().toAbsolutePath().normalize()));
    if (inventory.units.isEmpty())
      throw new BadInputException(request + ": has no C or C++ source (.c, .cc, .cpp or .cxx)");
    return inventory;
  }

  private static boolean isHeader(Path file) {
    return file.toString().matches("(?s).*\\.(h|hh|hpp)");
  }

  private void addFile(Path file) throws IOException {
    if (!Files.isRegularFile(file))
      throw new BadInputException(
          file + ": cannot load it: " + (Files.exists(file) ? "not a file" : "no such file"));
    if (isHeader(file)) headerFolders.add(file.resolveSibling("."));
    else units.add(Unit.read(file, true));
  }

  private void addFolder(Path root) throws IOException {
    Set<Path> sources = new TreeSet<>();
    headerFolders.add(root);
    Files.walkFileTree(
        root,
        Set.of(FileVisitOption.FOLLOW_LINKS),
        DEPTH,
        new SimpleFileVisitor<>() {
          @Override
          public FileVisitResult preVisitDirectory(Path folder, BasicFileAttributes attributes) {
            return !folder.equals(root) && isLeftOut(folder)
                ? FileVisitResult.SKIP_SUBTREE
                : FileVisitResult.CONTINUE;
          }

          @Override
          public FileVisitResult visitFile(Path file, BasicFileAttributes attributes) {
            if (!attributes.isRegularFile() || isLeftOut(file)) return FileVisitResult.CONTINUE;
            if (Unit.isSource(file)) sources.add(file);
            if (isHeader(file)) headerFolders.add(file.resolveSibling("."));
            if (sources.size() <= MOST_SOURCES) return FileVisitResult.CONTINUE;
            throw new BadInputException(
                root + ": has over " + MOST_SOURCES + " sources; name the allocator's own");
          }

          @Override
          public FileVisitResult visitFileFailed(Path file, IOException e) throws IOException {
            if (file.equals(root)) throw e;
            return FileVisitResult.CONTINUE;
          }
        });
    for (Path source : sources) units.add(Unit.read(source, false));
  }

  private static boolean isLeftOut(Path path) {
    String name = String.valueOf(path.getFileName());
    return name.startsWith(".") || name.equals("CMakeFiles") || name.endsWith(Recipe.GLUE_SUFFIX);
  }
}
