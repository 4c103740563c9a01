package io.heapsmith.internal.lab.report;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;
import java.util.Base64;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A report: one HTML file that needs nothing else. Its parts appear in the order they are added.
 */
public final class Page {
  /** A workload's heap maps take up to half a megabyte, and a page is to stay under five. */
  public static final int MOST_WORKLOADS_DRAWN = 8;

  private final String title;
  private final Tag main = Tag.of("main");

  /** The conclusion is one sentence; the reasons follow it as a paragraph. */
  Page(String command, String conclusion, List<String> reasons) {
    title = "heapsmith " + command;
    main.add(Tag.of("p", "command").text(title), Tag.of("h1").text(conclusion));
    paragraph(reasons);
  }

  Page paragraph(List<String> sentences) {
    return add(Tag.of("p", "reasons").text(String.join(" ", sentences)));
  }

  /** A heading, a line on how to read what follows, and the figure. */
  static Tag section(String heading, String explanation, Tag figure) {
    return Tag.of("section")
        .add(Tag.of("h2").text(heading), Tag.of("p", "explanation").text(explanation), figure);
  }

  Page code(List<Snippet> snippets) {
    return add(Tag.of("div", "snippets").add(snippets.stream().map(Snippet::draw).toList()));
  }

  Page notes(List<String> notes) {
    if (notes.isEmpty()) return this;
    return add(
        Tag.of("ul", "notes").add(notes.stream().map(note -> Tag.of("li").text(note)).toList()));
  }

  Page add(Tag part) {
    main.add(part);
    return this;
  }

  /** Sections for each named workload, of which the reader picks one at a time. */
  Page workloads(Map<String, List<Tag>> sections) {
    Tag choice = Tag.of("select");
    sections.keySet().forEach(name -> choice.add(Tag.of("option").text(name)));
    if (sections.size() > 1) add(Tag.of("label", "picker").text("Workload ").add(choice));
    sections.values().forEach(own -> add(Tag.of("div", "workload").add(own)));
    return this;
  }

  Page table(List<Map<String, @Nullable Object>> rows) {
    return add(section("All results", "Click a heading to sort by it.", SortableTable.draw(rows)));
  }

  /** The machine is added as the last point. */
  Page method(List<String> points) {
    Tag list = Tag.of("ul", "method");
    points.forEach(point -> list.add(Tag.of("li").text(point)));
    list.add(Tag.of("li").text("Measured on: " + Machine.describe() + "."));
    return add(Tag.of("section").add(Tag.of("h2").text("Method and machine"), list));
  }

  public String html() {
    String script = resource("report.js");
    String policy =
        "default-src 'none'; style-src 'unsafe-inline'; script-src 'sha256-" + hash(script) + "'";
    Tag head =
        Tag.of("head")
            .add(
                Tag.of("meta").with("charset", "utf-8"),
                Tag.of("meta").with("name", "viewport").with("content", "width=device-width"),
                Tag.of("meta")
                    .with("http-equiv", "Content-Security-Policy")
                    .with("content", policy),
                Tag.of("title").text(title),
                Tag.verbatim("style", resource("report.css")));
    Tag body = Tag.of("body").add(main, Tag.verbatim("script", script));
    return "<!DOCTYPE html>\n" + Tag.of("html").with("lang", "en").add(head, body) + "\n";
  }

  // A browser hashes a script after it has made its line ends alike.
  private static String resource(String name) {
    try (InputStream in = requireNonNull(Page.class.getResourceAsStream(name), name)) {
      return new String(in.readAllBytes(), UTF_8).replace("\r\n", "\n");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private static String hash(String script) {
    try {
      return Base64.getEncoder()
          .encodeToString(MessageDigest.getInstance("SHA-256").digest(script.getBytes(UTF_8)));
    } catch (NoSuchAlgorithmException e) {
      throw new IllegalStateException("every Java has SHA-256", e);
    }
  }
}
