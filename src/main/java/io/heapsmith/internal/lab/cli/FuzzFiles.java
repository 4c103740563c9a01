package io.heapsmith.internal.lab.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heapsmith.internal.lab.plugin.Recipe;
import java.io.IOException;
import java.nio.file.FileAlreadyExistsException;
import java.nio.file.Files;
import java.nio.file.LinkOption;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Arrays;
import java.util.Map;

/** Saves what {@code fuzz} finds. The same text keeps its file, and no other is ever replaced. */
final class FuzzFiles {
  private final Path folder;

  FuzzFiles(Path folder) {
    this.folder = folder;
  }

  /** Saves the text as NAME-1.EXTENSION, or under the next number that is free. */
  Path save(String name, String extension, String text) throws IOException {
    for (int number = 1; ; number++) {
      Path file = folder.resolve(safe(name) + "-" + number + extension);
      if (holds(file, text)) return file;
    }
  }

  /** Saves what a program needs beside the allocator, and returns the folder of that. */
  Path saveGlue(String name, Recipe recipe) throws IOException {
    for (int number = 1; ; number++) {
      Path glue =
          folder.resolve(safe(name) + (number > 1 ? "-" + number : "") + Recipe.GLUE_SUFFIX);
      if (recipe.files().isEmpty()) return glue;
      if (Files.exists(glue, LinkOption.NOFOLLOW_LINKS) && !Files.isDirectory(glue)) continue;
      if (holdsAll(Files.createDirectories(glue), recipe.files())) return glue;
    }
  }

  private static boolean holdsAll(Path glue, Map<String, String> files) throws IOException {
    for (Map.Entry<String, String> file : files.entrySet()) {
      if (!holds(glue.resolve(file.getKey()), file.getValue())) return false;
    }
    return true;
  }

  /** Writes the file unless it exists, and returns whether it now has the text. */
  private static boolean holds(Path file, String text) throws IOException {
    byte[] bytes = text.getBytes(UTF_8);
    try {
      Files.write(file, bytes, StandardOpenOption.CREATE_NEW);
      return true;
    } catch (FileAlreadyExistsException e) {
      return Files.isRegularFile(file)
          && Files.size(file) == bytes.length
          && Arrays.equals(Files.readAllBytes(file), bytes);
    }
  }

  private static String safe(String name) {
    return name.replaceAll("[^\\w.-]|^[.-]", "_");
  }
}
