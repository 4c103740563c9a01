package io.heapsmith.internal.binding;

import io.heapsmith.Algorithm;
import io.heapsmith.Backend;
import io.heapsmith.internal.engine.Engine;
import io.heapsmith.internal.twin.Twins;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;

/** Knows which backends work here, and makes their engines. */
public final class Engines {
  private static final AtomicBoolean WARNED = new AtomicBoolean();

  private Engines() {}

  /** Why a backend cannot be used; null if it can. */
  public static @Nullable String problemWith(Backend backend) {
    return switch (backend) {
      case JNA -> CApi.problem();
      case JNI -> JniEngine.problem();
      case FFM -> FfmEngine.problem();
      case JAVA -> null;
    };
  }

  /** The backend that was asked for, or with none the default. */
  public static Backend choose(@Nullable Backend named) {
    String problem = problemWith(named != null ? named : Backend.JNA);
    if (problem == null) return named != null ? named : Backend.JNA;
    if (named != null)
      throw new UnsupportedOperationException("cannot use the " + named + " backend: " + problem);
    if (!WARNED.getAndSet(true)) {
      System.getLogger("io.heapsmith")
          .log(System.Logger.Level.WARNING, "using the Java backend, because " + problem);
    }
    return Backend.JAVA;
  }

  @SuppressWarnings("EnumOrdinal") // the enum is in the order of heapsmith_algorithm
  public static Engine over(Pages pages, Algorithm algorithm, Backend backend) {
    int number = algorithm.ordinal();
    return switch (backend) {
      case JNA -> new JnaEngine(number, pages);
      case JNI -> new JniEngine(number, pages);
      case FFM -> new FfmEngine(number, pages);
      case JAVA -> Twins.over(number, pages.bytes());
    };
  }
}
