package io.heapsmith.internal.lab.measure;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SizeSearchTest {
  @ParameterizedTest
  @ValueSource(longs = {1, 2, 101, 4096, 4097, 999_999, 1_000_000})
  void findsAThresholdToTheByte(long threshold) throws Exception {
    assertThat(SizeSearch.smallest(0, 1_000_000, size -> size >= threshold)).hasValue(threshold);
  }

  @Test
  void findsARangeThatWorksBelowOneThatFails() throws Exception {
    assertThat(
            SizeSearch.smallest(
                1024, 1 << 20, size -> size >= 1900 || (size >= 1100 && size < 1200)))
        .hasValue(1100);
  }

  @Test
  void findsAPowerOfTwoWhenNothingElseWorks() throws Exception {
    assertThat(SizeSearch.smallest(3000, 1 << 20, size -> size > 5000 && Long.bitCount(size) == 1))
        .hasValue(8192);
  }

  @Test
  void staysWithinItsBoundsAndMayFindNothing() throws Exception {
    List<Long> tried = new ArrayList<>();
    assertThat(SizeSearch.smallest(100, 1000, size -> !tried.add(size))).isEmpty();
    assertThat(tried).containsExactly(128L, 256L, 512L, 1000L);
  }
}
