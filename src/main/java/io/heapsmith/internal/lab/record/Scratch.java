package io.heapsmith.internal.lab.record;

import io.heapsmith.internal.binding.NativeFiles;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;

/** A temporary folder that holds the recorder, which writes its logs beside itself. */
final class Scratch implements Closeable {
  static final String RECORDER = "libheapsmith-recorder.so";

  private final Path folder;

  Scratch() {
    Path parent = NativeFiles.folder();
    if (parent.toString().matches("(?s).*[ :].*"))
      throw new BadInputException(
          "LD_PRELOAD cannot name a file in "
              + parent
              + ", which has a space or a colon; name another folder with -Dheapsmith.tmpdir=FOLDER");
    try {
      folder = Files.createTempDirectory(parent, "heapsmith-");
    } catch (IOException e) {
      throw new BadInputException(
          "cannot write to " + parent + "; " + NativeFiles.FOLDER_ADVICE, e);
    }
  }

  Path extract(String name) {
    Path file = folder.resolve(name);
    try {
      NativeFiles.extract(name, file);
    } catch (IOException | UnsatisfiedLinkError e) {
      throw new BadInputException(
          "cannot unpack the recorder in " + folder.getParent() + ": " + e.getMessage(), e);
    }
    if (!Files.isExecutable(file))
      throw new BadInputException(
          "cannot run code from " + folder.getParent() + "; " + NativeFiles.FOLDER_ADVICE);
    return file;
  }

  List<EventLog> logs() throws IOException {
    return EventLog.allIn(folder);
  }

  @Override
  public void close() throws IOException {
    // Once the folder has moved, a process that outlives the command can add nothing to it.
    Path moved = Files.move(folder, folder.resolveSibling(folder.getFileName() + "-done"));
    try (Stream<Path> files = Files.list(moved)) {
      for (Path file : files.toList()) Files.delete(file);
    }
    Files.delete(moved);
  }
}
