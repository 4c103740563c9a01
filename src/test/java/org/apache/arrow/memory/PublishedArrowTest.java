package org.apache.arrow.memory;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Allocator;
import io.heapsmith.arrow.HeapsmithArrow;
import java.lang.reflect.Field;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Disabled;
import org.junit.jupiter.api.Nested;
import org.junit.jupiter.api.Test;

/** Arrow's own tests. They make root allocators with the default factory, which here is ours. */
class PublishedArrowTest {
  private static final Allocator ALLOCATOR = Allocator.builder().build();

  private static void setDefault(AllocationManager.Factory factory)
      throws ReflectiveOperationException {
    Field field =
        DefaultAllocationManagerOption.class.getDeclaredField("DEFAULT_ALLOCATION_MANAGER_FACTORY");
    field.setAccessible(true);
    field.set(null, factory);
  }

  @BeforeAll
  static void useOurs() throws ReflectiveOperationException {
    setDefault(HeapsmithArrow.factory(ALLOCATOR));
  }

  @AfterAll
  static void oursWasUsed() throws ReflectiveOperationException {
    setDefault(null);
    assertThat(ALLOCATOR.stats().peak()).isPositive();
  }

  @Nested
  class Allocators extends TestBaseAllocator {}

  @Nested
  class Buffers extends TestArrowBuf {
    @Test
    @Override
    @Disabled("it tests Arrow's logging, through Logback")
    public void testEnabledAssertion() {}

    @Test
    @Override
    @Disabled("it tests Arrow's logging, through Logback")
    public void testEnabledHistoricalLog() {}
  }

  @Nested
  class ForeignAllocations extends TestForeignAllocation {}
}
