package io.heapsmith.internal.lab.trace;

import static java.nio.charset.StandardCharsets.UTF_8;

/** A cursor over the bytes of one line. One instance is reused, so parsing allocates nothing. */
final class Line {
  /** What {@link #peek} returns at the end of the line. */
  static final int END = -1;

  /** The largest unsigned number, which also stands for any that is larger still. */
  static final long TOO_LARGE = -1;

  private final byte[] bytes;
  private int start;
  private int end;
  private int position;
  private long number;
  private boolean terminated;
  private boolean endsInNumber;

  Line(byte[] bytes) {
    this.bytes = bytes;
  }

  void advance(int start, int end, boolean terminated) {
    this.start = start;
    this.end = end;
    this.position = start;
    this.terminated = terminated;
    endsInNumber = false;
    number++;
    // Joining files with cat leaves their byte-order marks at the start of later lines.
    if (skip("\u00ef\u00bb\u00bf")) {
      this.start = position;
    }
  }

  long number() {
    return number;
  }

  int length() {
    return end - start;
  }

  /** False for a last line with no line end, which may have been cut short. */
  boolean isTerminated() {
    return terminated;
  }

  /** Whether a number that was read ends the input, so that it may have had more digits. */
  boolean mayBeCutInNumber() {
    return endsInNumber && !terminated;
  }

  int position() {
    return position;
  }

  void moveTo(int position) {
    this.position = position;
  }

  void rewind() {
    position = start;
  }

  boolean atEnd() {
    return position == end;
  }

  int peek() {
    return atEnd() ? END : bytes[position] & 0xff;
  }

  void skipByte() {
    position++;
  }

  boolean skip(char expected) {
    if (peek() != expected) {
      return false;
    }
    position++;
    return true;
  }

  boolean skip(String expected) {
    if (!continuesWith(expected)) {
      return false;
    }
    position += expected.length();
    return true;
  }

  boolean continuesWith(String expected) {
    if (end - position < expected.length()) {
      return false;
    }
    for (int i = 0; i < expected.length(); i++) {
      if (bytes[position + i] != (byte) expected.charAt(i)) {
        return false;
      }
    }
    return true;
  }

  /** Stays in place, and returns false, if the rest of the line has no such character. */
  boolean skipPastLast(char wanted) {
    for (int i = end - 1; i >= position; i--) {
      if (bytes[i] == wanted) {
        position = i + 1;
        return true;
      }
    }
    return false;
  }

  void skipBlanks() {
    while (atBlank()) {
      position++;
    }
  }

  void skipWord() {
    while (!atEnd() && !atBlank()) {
      position++;
    }
  }

  /** Skips blanks, and tells whether only a comment, or nothing, is left. */
  boolean restIsEmpty() {
    skipBlanks();
    return atEnd() || peek() == '#';
  }

  boolean atWordEnd() {
    return atEnd() || atBlank() || peek() == '#';
  }

  boolean atDigit(int radix) {
    return digit(peek()) < radix;
  }

  /** Reads the digits at the cursor, in base 10 or 16, as an unsigned number. */
  long digits(int radix) {
    long value = 0;
    int at = position;
    for (; at < end; at++) {
      int digit = digit(bytes[at]);
      if (digit >= radix) {
        break;
      }
      boolean hasRoom = value >>> 60 == 0;
      value = hasRoom ? value * radix + digit : appendNearOverflow(value, radix, digit);
    }
    position = at;
    endsInNumber |= at == end;
    return value;
  }

  /** Reads the next word, which must be a number; {@code what} names it in the complaint. */
  long numberWord(int radix, String what) throws MalformedLineException {
    skipBlanks();
    int word = position;
    if (radix == 16 && !skip("0x")) {
      skip("0X");
    }
    if (atDigit(radix)) {
      long value = digits(radix);
      if (atWordEnd()) {
        return value;
      }
    }
    position = word;
    throw expected(what);
  }

  void expectEnd() throws MalformedLineException {
    if (!restIsEmpty()) {
      throw expected("the end of the line");
    }
  }

  /** Complains of the word at the cursor, or of the whole line if that word is its first. */
  MalformedLineException expected(String what) {
    String before = text(start, position);
    if (before.isEmpty()) {
      return new MalformedLineException("expected " + what + ", found " + quoted());
    }
    int word = position;
    skipWord();
    String found = word == end ? "the end of the line" : Source.quote(text(word, position));
    return new MalformedLineException(
        "expected " + what + " after " + Source.quote(before) + ", found " + found);
  }

  String quoted() {
    return Source.quote(text(start, end));
  }

  private String text(int from, int to) {
    return new String(bytes, from, to - from, UTF_8).replaceAll("^[ \t]+", "").stripTrailing();
  }

  private boolean atBlank() {
    int c = peek();
    return c == ' ' || c == '\t';
  }

  private static long appendNearOverflow(long value, int radix, int digit) {
    long largest = Long.divideUnsigned(TOO_LARGE - digit, radix);
    return Long.compareUnsigned(value, largest) > 0 ? TOO_LARGE : value * radix + digit;
  }

  private static int digit(int c) {
    if (c >= '0' && c <= '9') {
      return c - '0';
    }
    int lower = c | 0x20;
    return lower >= 'a' && lower <= 'f' ? lower - 'a' + 10 : Integer.MAX_VALUE;
  }
}
