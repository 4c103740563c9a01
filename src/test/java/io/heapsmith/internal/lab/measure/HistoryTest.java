package io.heapsmith.internal.lab.measure;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.lab.trace.Trace;
import java.io.IOException;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class HistoryTest {
  private static final int BLOCK = 1 << 16;

  /** Ten large blocks, of which every second one is then freed. */
  private static Trace comb() {
    Trace.Builder calls = new Trace.Builder();
    int[] slots = IntStream.range(0, 10).map(i -> calls.allocate(BLOCK)).toArray();
    for (int i = 0; i < slots.length; i += 2) calls.free(slots[i]);
    return calls.build("comb");
  }

  @Test
  void filmsHolesAsTheyForm() {
    HeapFilm film = HeapFilm.of(Algorithm.FIRST_FIT, 1 << 30, comb(), new Moments(comb()));
    List<String> outlines =
        film.frames().stream()
            .map(frame -> frame.replaceAll("[1-8]", "").replaceAll("(.)\\1+", "$1"))
            .toList();
    assertThat(outlines.get(0)).isEqualTo("9.");
    assertThat(outlines.get(9)).isEqualTo("9");
    assertThat(outlines.get(10)).isEqualTo("09");
    assertThat(outlines.get(14)).isEqualTo("0909090909");
    assertThat(film.span()).isBetween(10L * BLOCK, 10L * BLOCK + 1024);
  }

  @Test
  void followsWhatIsRequestedAndWhatIsHeld() throws IOException {
    try (Lab lab = new Lab()) {
      List<Entrant> entrants =
          List.of(new Entrant.BuiltIn(Algorithm.TLSF, null), Entrant.Peer.ALL.get(0));
      History history = History.of(lab, what -> {}, comb(), 1 << 30, entrants, Lab.START_LIMIT);
      assertThat(history.moments().peak()).isEqualTo(9);
      assertThat(history.moments().requested())
          .startsWith(1L * BLOCK, 2L * BLOCK)
          .endsWith(5L * BLOCK);
      assertThat(history.held()).containsOnlyKeys("tlsf", "glibc");
      for (List<Long> held : history.held().values()) {
        assertThat(held.get(1)).isBetween(1L * BLOCK, 3L * BLOCK);
        assertThat(held.get(14)).isBetween(9L * BLOCK, 11L * BLOCK);
      }
    }
  }

  @Test
  void countsSizesAndLifetimes() {
    Trace.Builder calls = new Trace.Builder();
    int first = calls.allocate(16);
    calls.allocate(17);
    calls.reallocate(first, 32);
    calls.free(first);
    calls.free(Trace.Builder.NO_SLOT);
    calls.allocate(1L << 40);
    Profile profile = Profile.of(calls.build("few"));
    assertThat(profile.sizes()).startsWith(0L, 0L, 0L, 0L, 1L, 2L, 0L).endsWith(1L);
    assertThat(profile.lifetimes()).startsWith(0L, 0L, 1L, 0L);
    assertThat(profile.neverFreed()).isEqualTo(2);
  }
}
