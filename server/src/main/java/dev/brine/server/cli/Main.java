package dev.brine.server.cli;

import dev.brine.server.SetupException;
import dev.brine.server.store.Clock;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's command line. Exits with 2 if it cannot start, and with 1 if it cannot save. */
public final class Main {
  private static final Logger LOG = LoggerFactory.getLogger(Main.class);

  private Main() {}

  public static void main(String[] arguments) {
    try {
      run(arguments);
    } catch (SetupException e) {
      System.err.println("brine: " + SetupException.reason(e).replaceAll("\\p{Cntrl}", "?"));
      System.exit(2);
    }
    System.exit(0);
  }

  private static void run(String[] arguments) {
    if (arguments.length > 0 && arguments[0].equals(HashPasswordCommand.NAME)) {
      System.out.println(HashPasswordCommand.run(List.of(arguments).subList(1, arguments.length)));
      return;
    }
    Flags flags = Flags.parse(System.getenv(), arguments);
    if (flags.help) {
      flags.parser().usage(System.out);
    } else if (flags.version) {
      System.out.println("brine " + Version.CURRENT);
    } else {
      BrineServer server = new BrineServer(new Configuration(flags), Clock.system());
      Thread hook = new Thread(() -> stop(server), "brine-stop");
      Runtime.getRuntime().addShutdownHook(hook);
      try {
        server.open(null);
      } catch (RuntimeException | Error e) {
        Runtime.getRuntime().removeShutdownHook(hook);
        throw e;
      }
      server.awaitStopRequest();
    }
  }

  /** Waits for a start that is under way. Halts, since the JVM would report a signal as failure. */
  private static void stop(BrineServer server) {
    server.close();
    LOG.info("Stopped");
    Runtime.getRuntime().halt(server.saveFailed() ? 1 : 0);
  }
}
