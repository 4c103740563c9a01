package io.heapsmith.internal.lab.command;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.IOException;
import java.time.Duration;
import java.util.regex.Pattern;

/** The sign that a server can take its load. No sign needs a connection to it. */
public abstract class Readiness {
  private final String awaited;

  private Readiness(String awaited) {
    this.awaited = awaited;
  }

  abstract boolean isShownBy(Running server) throws IOException;

  void requireNotShownYet() {}

  /** How long it is sure to take. */
  double leastSeconds() {
    return 0;
  }

  /** What was waited for, as in "listen on port 80". */
  @Override
  public String toString() {
    return awaited;
  }

  public static Readiness anySocket() {
    return new Readiness("listen on any socket") {
      @Override
      boolean isShownBy(Running server) {
        return Proc.anyListens(server.processes());
      }
    };
  }

  public static Readiness port(int port) {
    return new Readiness("listen on port " + port) {
      @Override
      boolean isShownBy(Running server) {
        return Proc.isListenedOn(port);
      }

      @Override
      void requireNotShownYet() {
        if (Proc.isListenedOn(port))
          throw new BadInputException(
              "port " + port + " is in use already, so the load would go to another server");
      }
    };
  }

  public static Readiness line(Pattern pattern) {
    return new Readiness("print a line that matches \"" + pattern + "\"") {
      @Override
      boolean isShownBy(Running server) throws IOException {
        return pattern.matcher(server.output().text()).find();
      }
    };
  }

  public static Readiness after(Duration wait) {
    return new Readiness("start") {
      @Override
      boolean isShownBy(Running server) {
        return server.seconds() >= leastSeconds();
      }

      @Override
      double leastSeconds() {
        return Plan.seconds(wait);
      }
    };
  }
}
