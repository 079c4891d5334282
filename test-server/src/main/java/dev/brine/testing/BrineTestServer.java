package dev.brine.testing;

import dev.brine.server.cli.BrineServer;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * A real server in this process, on a free port of the loopback address. It logs to {@code
 * java.util.logging}.
 */
public final class BrineTestServer implements AutoCloseable {
  /** Each default, with the flag's other name. The jar has no native transport. */
  private static final Map<List<String>, String> DEFAULTS =
      Map.of(
          List.of("-p", "--port"), "0",
          List.of("-t", "--threads"), "1",
          List.of("--transport"), "nio");

  private final MovableClock clock = new MovableClock();
  private final BrineServer server;

  private BrineTestServer(String... flags) {
    var all = new ArrayList<>(List.of(flags));
    DEFAULTS.forEach(
        (names, value) -> {
          if (names.stream().noneMatch(name -> isAmong(name, flags))) {
            all.addAll(List.of(names.get(0), value));
          }
        });
    server = BrineServer.start(clock, null, all.toArray(String[]::new));
  }

  /** Starts a server. It takes the flags of the command line, such as {@code "-m", "256"}. */
  public static BrineTestServer start(String... flags) {
    return new BrineTestServer(flags);
  }

  /** Returns {@code 127.0.0.1:port}, to give to a client. */
  public String address() {
    return "127.0.0.1:" + port();
  }

  public int port() {
    return server.port();
  }

  /**
   * Moves the server's clock ahead, so that items expire with no wait. The clock also runs by
   * itself. A TTL of over 30 days travels as a date, which the client takes from its own clock.
   */
  public void advance(Duration time) {
    if (time.isNegative()) {
      throw new IllegalArgumentException("The time is " + time + ", and the clock cannot go back.");
    }
    clock.advance(time);
  }

  /** Stops the server. Closing twice is harmless. */
  @Override
  public void close() {
    server.close();
  }

  /** A flag's value may be attached to it, as in {@code -p0} or {@code --port=0}. */
  private static boolean isAmong(String name, String... flags) {
    return List.of(flags).stream().anyMatch(flag -> flag.startsWith(name));
  }
}
