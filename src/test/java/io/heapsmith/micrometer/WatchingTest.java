package io.heapsmith.micrometer;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.heapsmith.Allocator;
import io.heapsmith.Block;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import io.micrometer.core.instrument.simple.SimpleMeterRegistry;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import jdk.jfr.Recording;
import jdk.jfr.consumer.RecordingFile;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class WatchingTest {
  @Test
  void metersFollowTheAllocatorUntilTheyAreRemoved() {
    MeterRegistry registry = new SimpleMeterRegistry();
    try (Allocator root = Allocator.builder().build();
        Allocator child = root.child("tenant", 1 << 20);
        HeapsmithMetrics metrics = new HeapsmithMetrics(child);
        Block block = child.allocate(100)) {
      metrics.bindTo(registry);
      assertThat(child.tryAllocate(2 << 20)).isNull();
      assertThat(registry.get("heapsmith.requested").tag("allocator", "tenant").gauge().value())
          .isEqualTo(100);
      assertThat(registry.get("heapsmith.limit").gauge().value()).isEqualTo(1 << 20);
      assertThat(registry.get("heapsmith.failures").functionCounter().count()).isEqualTo(1);
    }
    assertThat(registry.getMeters()).isEmpty();
  }

  @Test
  void theFlightRecorderHearsOfGrowthRefusalsAndGivingBack(@TempDir Path folder)
      throws IOException {
    try (Recording recording = new Recording();
        Allocator allocator = Allocator.builder().name("cache").limit(4 << 20).build()) {
      recording.start();
      try (Block block = allocator.allocate(3 << 20)) {
        assertThat(allocator.tryAllocate(2 << 20)).isNull();
      }
      allocator.trim();
      recording.dump(folder.resolve("events.jfr"));
    }
    assertThat(RecordingFile.readAllEvents(folder.resolve("events.jfr")))
        .filteredOn(event -> event.getEventType().getName().startsWith("heapsmith."))
        .map(
            event ->
                event.getEventType().getName()
                    + " "
                    + (event.hasField("bytes")
                        ? event.getLong("bytes") >> 20
                        : event.getString("allocator")))
        .contains("heapsmith.Growth 3", "heapsmith.Refusal cache", "heapsmith.GiveBack 3");
  }

  @Test
  void oneBinderServesACompositeAndItsMembersInAnyOrder() {
    MeterRegistry member = new SimpleMeterRegistry();
    MeterRegistry inner = new CompositeMeterRegistry().add(member);
    MeterRegistry outer = new CompositeMeterRegistry().add(inner);
    for (var order : List.of(List.of(outer, inner, member), List.of(member, inner, outer))) {
      try (Allocator allocator = Allocator.builder().build();
          Allocator other = Allocator.builder().build();
          HeapsmithMetrics metrics = new HeapsmithMetrics(allocator);
          Block block = allocator.allocate(100)) {
        order.forEach(metrics::bindTo);
        assertThat(member.getMeters()).hasSize(9);
        assertThat(member.get("heapsmith.requested").gauge().value()).isEqualTo(100);
        assertThatThrownBy(() -> new HeapsmithMetrics(other).bindTo(member))
            .hasMessageContaining("a name or tags");
      }
      assertThat(order).allMatch(registry -> registry.getMeters().isEmpty());
    }
  }

  @Test
  void aSecondAllocatorWithTheSameTagsIsRefusedAndRemovesNothing() {
    MeterRegistry registry = new SimpleMeterRegistry();
    try (Allocator one = Allocator.builder().build();
        Allocator other = Allocator.builder().build();
        HeapsmithMetrics first = new HeapsmithMetrics(one)) {
      first.bindTo(registry);
      first.bindTo(registry);
      try (HeapsmithMetrics second = new HeapsmithMetrics(other)) {
        assertThatThrownBy(() -> second.bindTo(registry)).hasMessageContaining("a name or tags");
      }
      assertThat(registry.getMeters()).hasSize(9);
    }
  }
}
