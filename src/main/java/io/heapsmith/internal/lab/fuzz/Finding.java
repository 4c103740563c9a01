package io.heapsmith.internal.lab.fuzz;

/**
 * Something that an allocator did wrong.
 *
 * @param kind a few words that stay the same while the scenario is shrunk
 * @param sentence what happened, with the values
 * @param call the call at which it showed, from 0; -1 if before the first, their number if after
 *     the last
 * @param site the function in which it happened; empty if that is not known
 */
public record Finding(String kind, String sentence, int call, String site) {
  public static final String FAILS_WHEN_NEW = "fails when new";
  static final String HANG = "hang";
  static final String CHECKER = "heap checker fails";

  public Finding(String kind, String sentence, int call) {
    this(kind, sentence, call, "");
  }

  /** What two findings of one fault have in common. */
  String signature() {
    return kind + " in " + site;
  }

  @Override
  public String toString() {
    return kind + ": " + sentence;
  }

  public static Finding changed(long id, int call) {
    return new Finding(
        "live block changed",
        "the bytes of block " + id + " are no longer what was written there",
        call);
  }

  public static Finding lost(long id, int call) {
    return new Finding(
        "contents lost in realloc", "block " + id + " lost bytes when resized", call);
  }

  public static Finding unusable(long id, int call) {
    return new Finding(
        "unusable block", "block " + id + " is not all memory that can be read and written", call);
  }
}
