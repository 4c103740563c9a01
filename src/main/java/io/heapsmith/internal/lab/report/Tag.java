package io.heapsmith.internal.lab.report;

import java.util.List;
import java.util.Set;

/** An HTML or SVG element. Text and attributes are escaped as they go in, so they stay text. */
final class Tag {
  private static final Set<String> WITHOUT_END = Set.of("input", "meta", "link");

  private final String name;
  private final StringBuilder attributes = new StringBuilder();
  private final StringBuilder content = new StringBuilder();

  private Tag(String name) {
    this.name = name;
  }

  static Tag of(String name) {
    return new Tag(name);
  }

  static Tag of(String name, String classes) {
    return of(name).with("class", classes);
  }

  /** A script or a style sheet of our own, which must not be escaped. */
  static Tag verbatim(String name, String source) {
    Tag tag = of(name);
    tag.content.append(source);
    return tag;
  }

  Tag with(String attribute, String value) {
    attributes.append(' ').append(attribute).append("=\"").append(escaped(value)).append('"');
    return this;
  }

  Tag with(String attribute, double value) {
    return with(attribute, Text.decimal(value, 1).replace(".0", ""));
  }

  Tag text(String text) {
    content.append(escaped(text));
    return this;
  }

  /** Takes the children as they are now. */
  Tag add(Tag... children) {
    return add(List.of(children));
  }

  Tag add(List<Tag> children) {
    children.forEach(content::append);
    return this;
  }

  private static String escaped(String text) {
    return text.replace("&", "&amp;")
        .replace("<", "&lt;")
        .replace(">", "&gt;")
        .replace("\"", "&quot;");
  }

  @Override
  public String toString() {
    String start = "<" + name + attributes + ">";
    return WITHOUT_END.contains(name) ? start : start + content + "</" + name + ">";
  }
}
