package io.heapsmith.internal.lab.fuzz;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;
import io.heapsmith.internal.binding.FfmEngine;
import io.heapsmith.internal.binding.JnaEngine;
import io.heapsmith.internal.binding.JniEngine;
import io.heapsmith.internal.twin.Twins;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.EnumSource;

/** C against its twin and the models: every result, the statistics and the regions' bytes. */
class DifferentialTest {
  @ParameterizedTest
  @EnumSource(Algorithm.class)
  void everyBackendAgreesWithTheTwinAndTheModels(Algorithm algorithm) {
    Generator generator = new Generator(1, Generator.Repertoire.EVERYTHING);
    List<EnginePair.Maker> backends = new ArrayList<>(List.of(JnaEngine::new, JniEngine::new));
    if (Backend.FFM.isAvailable()) backends.add(FfmEngine::new);
    for (EnginePair.Maker inC : backends) {
      Differential differential = new Differential(algorithm, inC, EnginePair.TWINS);
      for (int i = 0; i < 50; i++)
        assertThat(differential.run(differential.scenarioFrom(generator))).isEmpty();
    }
  }

  @ParameterizedTest
  @CsvSource({"FIRST_FIT, 2", "BEST_FIT, 3", "WORST_FIT, 0", "NEXT_FIT, 0"})
  void theModelNoticesTwinsThatShareAWrongRule(Algorithm claimed, int actual) {
    EnginePair.Maker impostor = (number, pages) -> Twins.over(actual, pages.bytes());
    Differential differential = new Differential(claimed, impostor, impostor);
    Generator generator = new Generator(1, Generator.Repertoire.EVERYTHING);
    assertThat(
            Stream.generate(() -> differential.run(differential.scenarioFrom(generator)))
                .limit(50)
                .flatMap(Optional::stream)
                .findFirst())
        .map(Finding::kind)
        .contains("wrong block chosen");
  }
}
