package io.heapsmith.testing;

import static java.util.Objects.requireNonNull;

import io.heapsmith.internal.lab.fuzz.Budget;
import io.heapsmith.internal.lab.fuzz.Call;
import io.heapsmith.internal.lab.fuzz.Examination;
import io.heapsmith.internal.lab.fuzz.Failure;
import io.heapsmith.internal.lab.fuzz.Fault;
import io.heapsmith.internal.lab.fuzz.Finding;
import io.heapsmith.internal.lab.fuzz.Generator;
import io.heapsmith.internal.lab.fuzz.Reproducer;
import io.heapsmith.internal.lab.fuzz.Scenario;
import io.heapsmith.internal.lab.trace.BadInputException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The check of {@code heapsmith fuzz --plugin}, for an allocator written in Java. It works with any
 * test framework.
 *
 * <pre>{@code
 * AllocatorCheck.of(MyAllocator::new).run();
 * }</pre>
 *
 * <p>The allocator runs on the calling thread, so a hang is left to the test's own time limit.
 */
public final class AllocatorCheck {
  private final Function<ByteBuffer, ? extends RegionAllocator> factory;
  private long seed = 1;
  private long calls = 200_000;
  private @Nullable Integer capacity;
  private boolean strict;

  private AllocatorCheck(Function<ByteBuffer, ? extends RegionAllocator> factory) {
    this.factory = factory;
  }

  /**
   * Starts a check.
   *
   * @param factory makes a new allocator over a region, many times. The region is a direct,
   *     little-endian, page-aligned buffer of zeros, and is reused once the next is asked for.
   * @return a check with seed 1 and 200,000 calls, on regions of 64 KiB to 4 MiB
   */
  public static AllocatorCheck of(Function<ByteBuffer, ? extends RegionAllocator> factory) {
    return new AllocatorCheck(requireNonNull(factory, "factory"));
  }

  /** Chooses the calls; the same seed gives the same ones. */
  public AllocatorCheck seed(long seed) {
    this.seed = seed;
    return this;
  }

  /** Sets how many random calls to make. */
  public AllocatorCheck calls(long calls) {
    if (calls < 1) throw new IllegalArgumentException("calls must be above 0, not " + calls);
    this.calls = calls;
    return this;
  }

  /** Uses only regions of this size, up to 64 MiB. */
  public AllocatorCheck capacity(int bytes) {
    if (bytes < 1 || bytes > Examination.LARGEST_HEAP)
      throw new IllegalArgumentException(
          "capacity must be from 1 to " + Examination.LARGEST_HEAP + ", not " + bytes);
    this.capacity = bytes;
    return this;
  }

  /** Makes a note fail the check, as a fault does. */
  public AllocatorCheck strict() {
    this.strict = true;
    return this;
  }

  /**
   * Searches for a fault.
   *
   * @return notes on what is allowed but may be unwanted, such as alignment under 16
   * @throws AssertionError on a fault. Its message is a shrunk reproducer, for {@link #replay}, and
   *     its cause is what the allocator threw, if anything.
   */
  public List<String> run() {
    JavaSubject subject = new JavaSubject(factory);
    Examination examination = new Examination(subject, capacity, strict);
    Generator generator = new Generator(seed, Generator.Repertoire.JAVA);
    Examination.Result result =
        examination.run(
            generator, new Budget(calls, Budget.ANY_TIME), 1, (name, mark) -> {}, share -> {});
    return conclude(
        subject, result.faults().stream().findFirst().map(Fault::failure), examination.notes());
  }

  /**
   * Makes the calls of one reproducer, which may come from {@code heapsmith fuzz --plugin} too.
   *
   * @return notes, as {@link #run} does
   * @throws AssertionError on a fault
   * @throws IllegalArgumentException if the text is not such a reproducer, or has a bad free
   */
  public List<String> replay(String reproducer) {
    JavaSubject subject = new JavaSubject(factory);
    List<Finding> notes = new ArrayList<>();
    try {
      Scenario scenario = Reproducer.parse(reproducer, "reproducer").scenario();
      if (scenario.calls().stream().anyMatch(call -> call.kind() == Call.Kind.BAD_FREE))
        throw new IllegalArgumentException("a RegionAllocator is never given a bad free");
      return conclude(subject, Examination.replay(subject, scenario, strict, notes::add), notes);
    } catch (BadInputException e) {
      throw new IllegalArgumentException(e.getMessage(), e);
    }
  }

  private static List<String> conclude(
      JavaSubject subject, Optional<Failure> outcome, List<Finding> notes) {
    if (outcome.isEmpty()) return notes.stream().map(Finding::toString).toList();
    Failure failure = outcome.get();
    throw new AssertionError(
        new Reproducer(null, failure.scenario()).text(failure.explanation()),
        subject.thrownIn(failure.scenario()));
  }
}
