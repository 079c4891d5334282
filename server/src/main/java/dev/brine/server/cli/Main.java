package dev.brine.server.cli;

import dev.brine.server.SetupException;
import dev.brine.server.memory.SlabSource;
import dev.brine.server.net.NativeMemory;
import dev.brine.server.store.Clock;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The server's command line. */
public final class Main {
  private static final int COULD_NOT_SAVE = 1;
  private static final int COULD_NOT_START = 2;
  private static final int FAILED = 3;
  private static final Logger LOG = LoggerFactory.getLogger(Main.class);

  private Main() {}

  public static void main(String[] arguments) {
    runAndExit(arguments, Clock.system());
  }

  static void runAndExit(String[] arguments, Clock clock) {
    // With the manifest's Add-Opens, this lets Netty take memory without zeroing it on Java 17.
    System.getProperties().putIfAbsent("io.netty.tryReflectionSetAccessible", "true");
    try {
      run(arguments, clock);
    } catch (SetupException e) {
      System.err.println("brine: " + SetupException.reason(e).replaceAll("\\p{Cntrl}", "?"));
      System.exit(COULD_NOT_START);
    }
    System.exit(0);
  }

  private static void run(String[] arguments, Clock clock) {
    if (arguments.length > 0 && arguments[0].equals(HashPasswordCommand.NAME)) {
      System.out.println(HashPasswordCommand.run(List.of(arguments).subList(1, arguments.length)));
      return;
    }
    // This comes first, since until then a terminal that hangs up ends the process.
    CompletableFuture<BrineServer> assembled = new CompletableFuture<>();
    boolean handlesHangUp =
        Signals.handle(
            "HUP",
            () -> {
              if (assembled.isDone()) {
                assembled.join().reload();
              }
            });
    Flags flags = Flags.parse(System.getenv(), arguments);
    if (flags.help) {
      flags.parser().usage(System.out);
    } else if (flags.version) {
      System.out.println("brine " + Version.CURRENT);
    } else {
      flags.containerLimitBytes = ContainerLimit.read(Path.of("/"));
      BrineServer server =
          new BrineServer(
              new Configuration(flags), clock, SlabSource.untouched(NativeMemory::allocateForGood));
      Thread hook = new Thread(() -> stop(server), "brine-stop");
      Runtime.getRuntime().addShutdownHook(hook);
      assembled.complete(server);
      Signals.handle("USR1", server::requestStop);
      try {
        WarmUp.run(flags);
        server.open(null);
        if (!handlesHangUp && server.hasFilesToReload()) {
          LOG.warn(
              "SIGHUP will not reload passwords or certificates, as it was ignored when Java started. Start without nohup, or with 'env --default-signal=HUP' after it.");
        }
        server.announce();
      } catch (RuntimeException | Error e) {
        Runtime.getRuntime().removeShutdownHook(hook);
        throw e;
      }
      server.awaitStopRequest();
    }
  }

  /**
   * Waits for a start that is under way, but not for a thread that is stuck. Halts, since the JVM
   * would report a signal as failure.
   */
  private static void stop(BrineServer server) {
    Thread closer =
        new Thread(
            () -> {
              server.close();
              LOG.info("Stopped");
              Runtime.getRuntime()
                  .halt(server.storeFailed() ? FAILED : server.saveFailed() ? COULD_NOT_SAVE : 0);
            },
            "brine-close");
    closer.start();
    while (closer.isAlive() && !server.isStuck()) {
      LockSupport.parkNanos(TimeUnit.MILLISECONDS.toNanos(100));
    }
    Runtime.getRuntime().halt(FAILED);
  }
}
