package io.heapsmith.foreign;

import static org.assertj.core.api.Assertions.assertThat;

import io.heapsmith.Child;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.EnabledForJreRange;

/** The tests are built for Java 17, so this one is a program that a newer JVM compiles. */
@EnabledForJreRange(minVersion = 22)
class SegmentsIT {
  @Test
  void arenasAndViewsWorkFromThePackagedJar() {
    List<String> jvm =
        Child.java(Child.JAR, Child.JNA_JAR, Child.homeOf(org.assertj.core.api.Assertions.class));
    assertThat(Child.run(jvm, "src/test/java22/SegmentsCheck.java").succeeded())
        .isEqualTo("strlen gave 5\n");
  }
}
