package io.heapsmith.internal.lab.measure;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heapsmith.internal.lab.trace.BadInputException;
import java.io.BufferedReader;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * A child process that answers each command with one line. native/lab/runner.c has the protocol.
 */
public final class Worker implements AutoCloseable {
  /** The allocator under test did wrong, or took its process down. */
  public static final class FaultException extends Exception {
    private static final long serialVersionUID = 1;

    /** The call to blame, counted from 0; negative if none. */
    public final long call;

    FaultException(long call, String what) {
      super(what);
      this.call = call;
    }
  }

  private static final Pattern REPLY = Pattern.compile("(ok|fault|error)( .*)?");
  private static final String ENDED = "ended";

  private final String name;
  private final Process process;
  private final BlockingQueue<String> replies = new LinkedBlockingQueue<>();

  Worker(String name, ProcessBuilder command) throws IOException {
    this.name = name;
    this.process = command.start();
    Thread reader = new Thread(this::readReplies, "replies of " + name);
    reader.setDaemon(true);
    reader.start();
  }

  private void readReplies() {
    try (BufferedReader lines = process.inputReader(UTF_8)) {
      // A JVM may print notices of its own.
      for (String line = lines.readLine(); line != null; line = lines.readLine()) {
        if (REPLY.matcher(line).matches()) replies.add(line);
      }
    } catch (IOException killed) {
      // The end of the replies says all there is to say.
    }
    replies.add(ENDED);
  }

  /** Sends a command, and returns the numbers of its reply. */
  public long[] ask(String command, Duration limit) throws FaultException, TimeoutException {
    try {
      process.getOutputStream().write((command + "\n").getBytes(UTF_8));
      process.getOutputStream().flush();
    } catch (IOException ended) {
      // Its last reply, or the lack of one, says why.
    }
    return await(limit);
  }

  /** Waits for a reply. The first one, which needs no command, says that the worker is ready. */
  public long[] await(Duration limit) throws FaultException, TimeoutException {
    try {
      String reply = replies.poll(limit.toNanos(), TimeUnit.NANOSECONDS);
      if (reply == null) {
        close();
        throw new TimeoutException();
      }
      if (reply.equals(ENDED)) {
        if (!process.waitFor(limit.toNanos(), TimeUnit.NANOSECONDS)) {
          close();
          throw new TimeoutException();
        }
        throw new FaultException(-1, "ended its process with status " + process.exitValue());
      }
      String[] words = reply.split(" ", 3);
      if (words[0].equals("fault")) throw new FaultException(Long.parseLong(words[1]), words[2]);
      if (words[0].equals("error"))
        throw new BadInputException(name + ": " + reply.substring("error ".length()));
      return Stream.of(reply.split(" ", -1)).skip(1).mapToLong(Long::parseLong).toArray();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      throw new IllegalStateException("interrupted while waiting for " + name, e);
    }
  }

  boolean isAlive() {
    return process.isAlive();
  }

  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }
}
