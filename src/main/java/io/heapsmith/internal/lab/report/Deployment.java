package io.heapsmith.internal.lab.report;

import io.heapsmith.internal.lab.command.Command;
import io.heapsmith.internal.lab.command.Rival;
import io.heapsmith.internal.lab.measure.Entrant.Peer;
import java.io.File;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/**
 * The lines that put a program on a malloc with its settings. Each format quotes in its own way.
 */
record Deployment(Rival malloc) {
  private static final String FOLDER = "/usr/local/lib/";
  private static final Pattern CONTROL = Pattern.compile("\\p{Cntrl}");
  private static final String PLAIN = "[\\w./:,+@=-]*";

  /** None for the system's own malloc with no settings. */
  List<Snippet> snippets(Command command) {
    if (malloc.peer().library() == null && malloc.settings().isEmpty()) return List.of();
    return List.of(
        new Snippet("In a shell", shell(command)),
        new Snippet("In a Dockerfile", dockerfile()),
        new Snippet("In a systemd unit", unit()));
  }

  private boolean isOurs() {
    return malloc.peer().equals(Peer.HEAPSMITH);
  }

  private String library() {
    return Objects.requireNonNullElse(malloc.peer().library(), "");
  }

  private String shell(Command command) {
    List<String> words = variables(isOurs() ? "" : library(), Deployment::forShell);
    if (isOurs()) words.add("heapsmith run --");
    command.words().forEach(word -> words.add(onOneLine(word)));
    return String.join(" ", words);
  }

  // The terminal indents each line and hides tabs, which would change a script that is pasted back.
  private static String onOneLine(String word) {
    if (!CONTROL.matcher(word).find()) return new Command(List.of(word)).toString();
    String escaped = word.replaceAll("[\\\\']", "\\\\$0").replace("\n", "\\n").replace("\t", "\\t");
    return CONTROL
        .matcher("$'" + escaped + "'")
        .replaceAll(control -> "\\\\%03o".formatted((int) control.group().charAt(0)));
  }

  private String dockerfile() {
    List<String> lines = new ArrayList<>();
    String library = library();
    if (isOurs() || library.startsWith("/")) {
      String file = new File(library).getName();
      lines.add(
          "# Copy "
              + library
              + (isOurs() ? " from a Heapsmith release" : "")
              + " beside this file.");
      lines.add("COPY " + forDocker(file) + " " + FOLDER);
      library = FOLDER + file;
    } else if (!library.isEmpty() && !malloc.peer().debianPackage().isEmpty()) {
      lines.add("RUN apt-get update && apt-get install -y " + malloc.peer().debianPackage());
    }
    variables(library, Deployment::forDocker).forEach(variable -> lines.add("ENV " + variable));
    return String.join("\n", lines);
  }

  private String unit() {
    List<String> lines = new ArrayList<>();
    if (isOurs()) lines.add("# Copy " + library() + " from a Heapsmith release to " + FOLDER);
    lines.add("[Service]");
    for (String variable : variables(isOurs() ? FOLDER + library() : library(), value -> value))
      lines.add("Environment=" + forSystemd(variable));
    return String.join("\n", lines);
  }

  private List<String> variables(String preload, UnaryOperator<String> quote) {
    List<String> variables = new ArrayList<>();
    if (!preload.isEmpty()) variables.add("LD_PRELOAD=" + quote.apply(preload));
    for (String setting : malloc.settings()) {
      String[] parts = setting.split("=", 2);
      variables.add(parts[0] + "=" + quote.apply(parts[1]));
    }
    return variables;
  }

  private static String forShell(String value) {
    return value.matches(PLAIN) ? value : "'" + value.replace("'", "'\\''") + "'";
  }

  private static String forDocker(String value) {
    return value.matches(PLAIN) ? value : '"' + value.replaceAll("[\\\\\"$]", "\\\\$0") + '"';
  }

  private static String forSystemd(String variable) {
    if (variable.matches(PLAIN)) return variable;
    return '"' + variable.replaceAll("[\\\\\"]", "\\\\$0").replace("%", "%%") + '"';
  }
}
