package io.heapsmith.internal.pool;

/**
 * How the objects that stand for blocks keep their loans. A block that an object took from a cache
 * is <i>lent</i>: its cell is left as it was, and the object alone knows that it is in use. So
 * neither allocating nor closing it waits for a cell, and no handle can reach it.
 *
 * <p>A loan ends once, under its front's lock: the block goes back, or is <i>redeemed</i> for a
 * live cell.
 */
public interface Loans<T> {
  /** The handle of a block that is still lent, or else 0. */
  long handleOf(T borrower);

  long addressOf(T borrower);

  int sizeOf(T borrower);

  /** The block has gone back. */
  void end(T borrower);

  /** The block has a live cell from now on. */
  void redeem(T borrower);
}
