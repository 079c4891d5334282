package dev.brine.loadtest.engine;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.brine.server.cli.BrineServer;
import dev.brine.server.store.Clock;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.lang.management.ManagementFactory;
import java.util.Arrays;

/**
 * The process that serves Caffeine. Its arguments are the limit in MiB and then the server's flags.
 * For each line of input it collects garbage and prints the live heap, and it ends with its input.
 */
public final class CaffeineServer {
  public static final String LIVE_HEAP = "Live heap bytes: ";

  private CaffeineServer() {}

  public static void main(String[] arguments) throws IOException {
    CaffeineEngine engine = new CaffeineEngine(Long.parseLong(arguments[0]) << 20);
    BrineServer server =
        BrineServer.start(
            Clock.system(), engine, Arrays.copyOfRange(arguments, 1, arguments.length));
    try (server) {
      BufferedReader input = new BufferedReader(new InputStreamReader(System.in, US_ASCII));
      while (input.readLine() != null) {
        System.gc();
        System.out.println(
            LIVE_HEAP + ManagementFactory.getMemoryMXBean().getHeapMemoryUsage().getUsed());
      }
    }
  }
}
