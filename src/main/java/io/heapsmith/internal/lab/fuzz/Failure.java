package io.heapsmith.internal.lab.fuzz;

/** A scenario, and what goes wrong in it. */
public record Failure(Scenario scenario, Finding finding) {
  /** Such as "overlapping blocks: at call 3, block 2 and block 0, which is ...". */
  public String explanation() {
    int call = finding.call();
    boolean atCall = call >= 0 && call < scenario.calls().size();
    return finding.kind()
        + ": "
        + (atCall ? "at call " + (call + 1) + ", " : "")
        + finding.sentence();
  }
}
