package io.heapsmith.internal.twin;

/** Stands for a set of blocks, so that a check can match a list against a walk without memory. */
final class Tally {
  int count;
  private int sum;

  void add(int block) {
    count++;
    sum += Region.scramble(block);
  }

  boolean matches(Tally other) {
    return count == other.count && sum == other.sum;
  }
}
