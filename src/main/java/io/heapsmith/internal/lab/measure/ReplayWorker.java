package io.heapsmith.internal.lab.measure;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;
import io.heapsmith.Heap;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.LongStream;

/** The Java counterpart of native/lab/runner.c: {@code ReplayWorker ALGORITHM BACKEND}. */
public final class ReplayWorker {
  private ReplayWorker() {}

  public static void main(String[] arguments) throws IOException {
    Heap.Builder heaps =
        Heap.builder()
            .algorithm(Algorithm.valueOf(arguments[0]))
            .backend(Backend.valueOf(arguments[1]));
    heaps.build().close();
    System.out.println("ok");
    BufferedReader commands = new BufferedReader(new InputStreamReader(System.in, UTF_8));
    HeapReplay replay = null;
    for (String line = commands.readLine(); line != null; line = commands.readLine()) {
      String[] words = line.split(" ", 3);
      if (words[0].equals("load")) {
        replay =
            new HeapReplay(heaps, Integer.parseInt(words[1]), TraceFile.read(Path.of(words[2])));
        System.out.println("ok");
      } else {
        System.out.println(answer(requireNonNull(replay), line));
      }
    }
  }

  private static String answer(HeapReplay replay, String command) {
    try {
      long[] numbers =
          switch (command) {
            case "verify" -> replay.verify();
            case "time" -> replay.timeAndAge();
            case "split" -> replay.split();
            case "drop" -> replay.drop();
            default -> throw new UnsupportedOperationException(command);
          };
      return "ok"
          + LongStream.of(numbers).mapToObj(number -> " " + number).collect(Collectors.joining());
    } catch (IllegalStateException | IllegalArgumentException e) {
      return "fault -1 " + e.getMessage();
    }
  }
}
