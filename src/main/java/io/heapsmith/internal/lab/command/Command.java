package io.heapsmith.internal.lab.command;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.File;
import java.io.IOException;
import java.nio.charset.Charset;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A program and its arguments, which are the last words of this JVM's own command line. */
public record Command(List<String> words) {
  private static final char UNDECODABLE = '\uFFFD';
  private static final int MOST_WORDS_LOOKED_UP = 50;

  public String name() {
    return words.get(0);
  }

  /** Whether a shell would find a program of this name. */
  public boolean isFound() {
    Stream<File> candidates =
        name().contains("/")
            ? Stream.of(new File(name()))
            : Stream.of(System.getenv().getOrDefault("PATH", "/bin:/usr/bin").split(":", -1))
                .map(folder -> new File(folder.isEmpty() ? "." : folder, name()));
    return candidates.anyMatch(file -> file.isFile() && file.canExecute());
  }

  /** The words that may name what a wrapper, such as {@code env} or {@code sh -c}, will run. */
  public List<String> programsInArguments() {
    return words.stream()
        .skip(1)
        .flatMap(word -> Stream.of(word.split("[\\s;&|]+")))
        .filter(word -> word.indexOf(UNDECODABLE) < 0 && !word.matches(".*\\.so(\\.\\d+)*"))
        .distinct()
        .limit(MOST_WORDS_LOOKED_UP)
        .toList();
  }

  /**
   * Java garbles a word that is not text in the locale's encoding, such as any accented letter
   * under {@code LANG=C}. The kernel still has the bytes.
   */
  public boolean isGarbled() {
    return words.stream().anyMatch(word -> word.indexOf(UNDECODABLE) >= 0);
  }

  /** The words as they were given, with a char for each byte. */
  List<String> bytes() throws IOException {
    if (!isGarbled()) return words.stream().map(Command::bytesOf).toList();
    String[] given = Files.readString(Path.of("/proc/self/cmdline"), ISO_8859_1).split("\0", -1);
    int end = given.length - 1;
    List<String> tail = List.of(given).subList(Math.max(end - words.size(), 0), end);
    // They differ if Java took its arguments from an @file.
    if (!asciiOf(tail).equals(asciiOf(words)))
      throw new BadInputException("an argument of " + name() + " is not text in this locale");
    return tail;
  }

  static String bytesOf(String text) {
    return new String(
        text.getBytes(Charset.forName(System.getProperty("native.encoding"))), ISO_8859_1);
  }

  private static String asciiOf(List<String> words) {
    return String.join("\0", words).replaceAll("\\P{ASCII}", "");
  }

  static String quoted(List<String> words) {
    return words.stream()
        .map(word -> word.matches("[\\w./:,+@%-]+") ? word : "'" + word.replace("'", "'\\''") + "'")
        .collect(Collectors.joining(" "));
  }

  /** As it would be typed into a shell. */
  @Override
  public String toString() {
    return quoted(words);
  }
}
