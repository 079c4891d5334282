package dev.brine.loadtest.cli;

import dev.brine.loadtest.LoadTestException;
import dev.brine.loadtest.process.Child;
import dev.brine.loadtest.report.Escape;
import dev.brine.loadtest.report.Machine;
import dev.brine.server.SetupException;
import java.io.PrintWriter;
import java.nio.charset.Charset;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.ParameterException;

/** Exits with 2 if it could not measure, and with 1 if a server gave errors or wrong values. */
@Command(
    name = "brine-load",
    description = "Measures Brine beside Caffeine, memcached and Redis, on this machine.",
    synopsisSubcommandLabel = "COMMAND",
    mixinStandardHelpOptions = true,
    versionProvider = Main.Version.class,
    scope = CommandLine.ScopeType.INHERIT,
    showDefaultValues = true,
    sortOptions = false,
    usageHelpWidth = 100,
    subcommands = {
      RunCommand.class,
      CompareCommand.class,
      ReplayCommand.class,
      TablesCommand.class
    })
public final class Main {
  private static final int CANNOT_MEASURE = 2;

  private Main() {}

  public static void main(String[] arguments) {
    Charset charset = Charset.defaultCharset();
    System.exit(
        run(
            new PrintWriter(System.out, true, charset),
            new PrintWriter(System.err, true, charset),
            arguments));
  }

  static int run(PrintWriter out, PrintWriter err, String... arguments) {
    CommandLine line =
        new CommandLine(new Main())
            .setOut(out)
            .setErr(err)
            .setExpandAtFiles(false)
            .setParameterExceptionHandler((e, ignored) -> refuse(err, explain(e)))
            .setExecutionExceptionHandler(
                (e, ignored, parsed) -> {
                  if (e instanceof LoadTestException) {
                    return Child.isExiting()
                        ? CANNOT_MEASURE
                        : refuse(err, SetupException.reason(e));
                  }
                  throw e;
                });
    Converters.registerWith(line);
    if (arguments.length == 0) {
      line.usage(err);
      return CANNOT_MEASURE;
    }
    try {
      return line.execute(arguments);
    } catch (OutOfMemoryError e) {
      return refuse(
          err,
          "Out of memory (%s). Ask for less, or allow more with JAVA_OPTS=-Xmx8g."
              .formatted(e.getMessage()));
    }
  }

  private static String explain(ParameterException e) {
    String message = SetupException.reason(e).replaceFirst("\\.?$", ".");
    return message + " See " + e.getCommandLine().getCommandSpec().qualifiedName() + " --help.";
  }

  private static int refuse(PrintWriter err, String message) {
    err.println("brine-load: " + Escape.terminal(message));
    err.flush();
    return CANNOT_MEASURE;
  }

  static final class Version implements CommandLine.IVersionProvider {
    @Override
    public String[] getVersion() {
      return new String[] {"brine-load " + Machine.versions().get("Brine")};
    }
  }
}
