package io.heapsmith.internal.lab.command;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.util.List;

/** The file that a run prints to. */
record Output(File file) {
  private static final int SEARCHED_BYTES = 4 << 20;
  private static final int LAST_LINES = 8;
  private static final int LAST_LINES_BYTES = 1200;

  /** Its end, if it is very long. */
  String text() throws IOException {
    return tail(SEARCHED_BYTES);
  }

  List<String> lastLines() throws IOException {
    List<String> lines = tail(LAST_LINES_BYTES).lines().filter(line -> !line.isBlank()).toList();
    return lines.subList(Math.max(lines.size() - LAST_LINES, 0), lines.size());
  }

  private String tail(int mostBytes) throws IOException {
    try (RandomAccessFile in = new RandomAccessFile(file, "r")) {
      long length = in.length();
      byte[] tail = new byte[(int) Math.min(length, mostBytes)];
      in.seek(length - tail.length);
      // A run that opens /dev/stderr anew empties the file, even now.
      return new String(tail, 0, Math.max(in.read(tail), 0), UTF_8);
    }
  }
}
