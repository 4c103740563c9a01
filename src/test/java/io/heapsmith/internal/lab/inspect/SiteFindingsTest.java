package io.heapsmith.internal.lab.inspect;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.internal.census.Tally;
import io.heapsmith.internal.lab.inspect.Findings.Node;
import io.heapsmith.internal.lab.inspect.Findings.Place;
import java.util.Collections;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What is said of made-up allocators' sites. Sizes are in MiB. */
class SiteFindingsTest {
  private static final long MIB = 1 << 20;

  private static Tally.Site site(long size, String... stack) {
    return new Tally.Site(List.of(stack), size * MIB, 1, 0, 0);
  }

  private static List<Node> root(long requested, List<Tally.Site> sites) {
    long bytes = requested * MIB;
    return Findings.nodes(
        null, List.of(new Tally("service", Long.MAX_VALUE, bytes, 1, bytes, 0, sites, List.of())));
  }

  private static List<String> lines(Tally.Site... sites) {
    return root(1, List.of(sites)).get(0).sites().stream().map(Place::line).toList();
  }

  @Test
  void aSiteIsNamedByTheProgramsFirstFrame() {
    assertThat(lines(site(3, "io.netty.Read", "handle", "main"), site(2, "io.netty.Loop"), site(1)))
        .containsExactly("handle", "io.netty.Loop", "(other sites)");
  }

  @Test
  void sitesBehindOneHelperAreToldApartByTheirCallers() {
    assertThat(
            lines(
                site(4, "take", "wrap", "leak", "main"),
                site(3, "take", "wrap", "answer", "main"),
                site(2, "take", "wrap"),
                site(1, "load", "main")))
        .containsExactly("take from leak", "take from answer", "take", "load");
  }

  @Test
  void sitesThatAreFarFromTheExactCountAreCalledRough() {
    assertThat(Advice.onRoughSites(root(100, List.of(site(30, "a"), site(11, "b")))))
        .singleElement()
        .asString()
        .startsWith("The sites of service add up to 41 MiB, but it has 100 MiB in open blocks");
    assertThat(Advice.onRoughSites(root(10, List.of(site(72, "a"))))).hasSize(1);
  }

  @Test
  void sitesThatAreNearSmallOrNotAllListedAreNot() {
    assertThat(Advice.onRoughSites(root(100, List.of(site(80, "a"))))).isEmpty();
    assertThat(Advice.onRoughSites(root(3, List.of(site(1, "a"))))).isEmpty();
    assertThat(Advice.onRoughSites(root(100, List.of()))).isEmpty();
    List<Tally.Site> many = Collections.nCopies(Tally.SITES_OF_A_ROOT, site(1, "a"));
    assertThat(Advice.onRoughSites(root(1000, many))).isEmpty();
  }
}
