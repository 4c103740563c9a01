package io.heapsmith.internal.lab.cli;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.heapsmith.Algorithm;
import io.heapsmith.internal.lab.inspect.Output;
import io.heapsmith.internal.lab.measure.Worker;
import io.heapsmith.internal.lab.report.Format;
import io.heapsmith.internal.lab.report.Text;
import io.heapsmith.internal.lab.trace.BadInputException;
import io.heapsmith.internal.lab.trace.Workload;
import java.io.IOException;
import java.io.PrintWriter;
import java.nio.file.InvalidPathException;
import java.time.Duration;
import java.util.Objects;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;

/** The {@code heapsmith} command. */
@Command(
    name = "heapsmith",
    description = "Measures, shows and tests memory allocators.",
    subcommands = {
      RunCommand.class,
      InspectCommand.class,
      CompareCommand.class,
      ExperimentsCommand.class,
      DumpCommand.class,
      OverheadCommand.class,
      FuzzCommand.class,
      RecordCommand.class
    },
    scope = CommandLine.ScopeType.INHERIT,
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    sortOptions = false,
    footer = {
      "",
      "Example: heapsmith compare",
      "",
      "Exit status: 0 done, 1 an allocator is faulty, 2 bad usage or input."
    })
public final class Main {
  static final int DONE = 0;
  static final int FAULTY = 1;
  static final int BAD_INPUT = 2;

  private Main() {}

  public static void main(String[] arguments) {
    PrintWriter out = new PrintWriter(System.out, true, UTF_8);
    PrintWriter err = new PrintWriter(System.err, true, UTF_8);
    int status = run(out, err, arguments);
    out.flush();
    if (System.out.checkError() && status == DONE)
      status = refuse(err, "could not write the results to standard output");
    System.exit(status);
  }

  public static int run(PrintWriter out, PrintWriter err, String... arguments) {
    CommandLine command =
        new CommandLine(new Main())
            .setOut(out)
            .setErr(err)
            .setExpandAtFiles(false)
            .setCaseInsensitiveEnumValuesAllowed(true)
            .registerConverter(Algorithm.class, Converters.oneOf(Algorithm.values()))
            .registerConverter(Workload.class, Converters.oneOf(Workload.values()))
            .registerConverter(Format.class, Converters.oneOf(Format.values()))
            .registerConverter(Output.class, Converters.oneOf(Output.values()))
            .registerConverter(Workload.Order.class, Converters.oneOf(Workload.Order.values()))
            .registerConverter(Workload.Sizes.class, Converters::sizes)
            .registerConverter(
                Converters.BackendName.class, Converters.oneOf(Converters.BackendName.values()))
            .registerConverter(Duration.class, Converters::seconds)
            .setParameterExceptionHandler(
                (e, given) -> refuse(err, e.getMessage() + "; see --help"))
            .setExecutionExceptionHandler((e, line, parsed) -> explain(err, e));
    if (arguments.length == 0) {
      command.usage(err);
      return BAD_INPUT;
    }
    try {
      return command.execute(arguments);
    } catch (OutOfMemoryError e) {
      return refuse(
          err,
          "out of memory (" + e.getMessage() + "); give Java more, as in JDK_JAVA_OPTIONS=-Xmx4g");
    }
  }

  private static int explain(PrintWriter err, Exception e) {
    if (e instanceof BadInputException || e instanceof InvalidPathException)
      return refuse(err, e.getMessage());
    if (e instanceof IOException) return refuse(err, e.toString());
    if (e instanceof Worker.FaultException) {
      err.println("heapsmith: an allocator " + e.getMessage());
      return FAULTY;
    }
    e.printStackTrace(err);
    return BAD_INPUT;
  }

  private static int refuse(PrintWriter err, @Nullable String cause) {
    String line = Text.inert(String.valueOf(cause));
    // Java cannot open a file whose name is not text in the locale's encoding.
    if (line.contains("Malformed input")) line += "; for such a name, set LC_ALL=C.UTF-8";
    err.println("heapsmith: " + line);
    return BAD_INPUT;
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {
        "heapsmith "
            + Objects.requireNonNullElse(
                Main.class.getPackage().getImplementationVersion(), "(unpackaged)")
      };
    }
  }
}
