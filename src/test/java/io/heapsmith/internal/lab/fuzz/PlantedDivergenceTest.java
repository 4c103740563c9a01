package io.heapsmith.internal.lab.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.binding.JnaEngine;
import io.heapsmith.internal.engine.Engine;
import java.lang.reflect.Proxy;
import java.nio.ByteBuffer;
import org.junit.jupiter.api.Test;

/** Twins with one planted difference from C, which a search must find and shrink. */
class PlantedDivergenceTest {
  /** Stands between a twin and one of its calls. */
  private interface Slip {
    Object answer(Engine twin, ByteBuffer region, Object[] arguments);
  }

  private static Failure search(String method, Slip slip) {
    EnginePair.Maker planted =
        (algorithm, pages) -> {
          Engine twin = EnginePair.TWINS.over(algorithm, pages);
          return (Engine)
              Proxy.newProxyInstance(
                  Engine.class.getClassLoader(),
                  new Class<?>[] {Engine.class},
                  (proxy, called, arguments) ->
                      called.getName().equals(method)
                          ? slip.answer(twin, pages.bytes(), arguments)
                          : called.invoke(twin, arguments));
        };
    Differential target = new Differential(Algorithm.TLSF, JnaEngine::new, planted);
    Generator generator = new Generator(1, Generator.Repertoire.EVERYTHING);
    Failure failure =
        Search.of(target, generator, new Budget(500_000, Budget.ANY_TIME), share -> {})
            .failure()
            .orElseThrow();

    Scenario saved =
        Reproducer.parse(new Reproducer(Algorithm.TLSF, failure.scenario()).text(""), "saved")
            .scenario();
    assertThat(target.run(saved)).contains(failure.finding());
    assertThat(new Differential(Algorithm.TLSF, JnaEngine::new, EnginePair.TWINS).run(saved))
        .isEmpty();
    return failure;
  }

  @Test
  void oneSizeRoundedTheWrongWay() {
    Failure failure =
        search(
            "allocate",
            (twin, region, arguments) ->
                twin.allocate(arguments[0].equals(252L) ? 253 : (long) arguments[0]));
    assertThat(failure.finding().kind()).isEqualTo("C and its twin disagree");
    assertThat(failure.scenario().calls()).containsExactly(Call.allocate(0, 252));
  }

  @Test
  void oneStrayByteInFreedMemory() {
    Failure failure =
        search(
            "free",
            (twin, region, arguments) -> {
              long block = (long) arguments[0];
              if (twin.usableSize(block) > 1000) region.put((int) block + 500, (byte) 0);
              return twin.free(block);
            });
    assertThat(failure.explanation()).contains("at call 2, the two regions differ at offset");
    assertThat(failure.scenario().calls()).hasSize(2);
  }

  @Test
  void aHeapThatCannotBeTakenOver() {
    Failure failure =
        search("open", (twin, region, arguments) -> twin.open() && twin.stats().usedBlocks() < 2);
    assertThat(failure.finding().sentence()).startsWith("whether the heap opens");
    assertThat(failure.scenario().calls())
        .hasSizeLessThan(4)
        .last()
        .extracting(Call::kind)
        .isEqualTo(Call.Kind.HAND_OVER);
  }
}
