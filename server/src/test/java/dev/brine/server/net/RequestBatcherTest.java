package dev.brine.server.net;

import static org.assertj.core.api.Assertions.assertThat;

import dev.brine.server.health.Watchdogs;
import javax.net.ssl.SSLException;
import org.junit.jupiter.api.Test;

class RequestBatcherTest {
  /** The simulation runs no timer, like an event loop that is too busy for one. */
  @Test
  void servingCountsAsProgress() throws SSLException {
    var simulation = new Simulation();
    simulation.begin(1);
    simulation.connect(20, 300, 4096, null, null);
    Watchdogs.lookUntilStuck(simulation.watchdog);
    assertThat(simulation.watchdog.isAnyStuck()).isTrue();

    simulation.clients.get(0).send();
    simulation.runEventLoop();

    assertThat(simulation.watchdog.isAnyStuck()).isFalse();
  }
}
