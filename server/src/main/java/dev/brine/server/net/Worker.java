package dev.brine.server.net;

import dev.brine.server.command.Counter;
import dev.brine.server.command.Counters;
import dev.brine.server.command.Service;
import dev.brine.server.command.Session;
import dev.brine.server.health.Watchdog;
import dev.brine.server.net.flow.BufferBudget;
import dev.brine.server.net.flow.ClientSocket;
import io.netty.buffer.ByteBufAllocator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** The connections of one event loop, and their timeouts. Only that loop's thread uses it. */
final class Worker {
  static final int TICK_MILLIS = 250;
  static final int HANDSHAKE_MILLIS = 10_000;
  static final int LINGER_MILLIS = 30_000;

  /**
   * Connections that have ended and owe nothing leave the count of {@code -c}. This bounds them.
   */
  static final int MAX_UNCOUNTED = 64;

  final EventThread thread;
  final Service service;
  final ByteBufAllocator allocator;
  final BufferBudget budget;
  final BufferBudget.Share share;
  final RequestBatcher batcher;
  final Counters counters;

  private final NetConfig config;
  private final Watchdog.Pulse pulse;
  private final StallDetector stalls;
  private final Set<Connection> connections = new LinkedHashSet<>();

  /** The oldest is first. */
  private final Set<Connection> uncounted = new LinkedHashSet<>();

  private boolean isClosed;

  Worker(
      EventThread thread,
      NetConfig config,
      Service service,
      ByteBufAllocator allocator,
      BufferBudget budget,
      Watchdog.Pulse pulse) {
    this.thread = thread;
    this.config = config;
    this.service = service;
    this.allocator = allocator;
    this.budget = budget;
    this.share = budget.new Share();
    this.pulse = pulse;
    this.batcher = new RequestBatcher(thread, service, budget, config.ioBytes(), pulse);
    this.counters = batcher.counters();
    this.stalls = new StallDetector(service, budget, counters);
  }

  void accept(ClientSocket socket, Session.Peer peer) {
    if (isClosed) {
      socket.close();
      return;
    }
    Connection connection = new Connection(this, socket, peer);
    connections.add(connection);
    connection.start();
  }

  void noteUncounted(Connection connection) {
    uncounted.add(connection);
    if (uncounted.size() > MAX_UNCOUNTED) {
      uncounted.iterator().next().abort();
    }
  }

  void remove(Connection connection) {
    connections.remove(connection);
    uncounted.remove(connection);
  }

  /** Checks the timeouts, and does so again every {@link #TICK_MILLIS} until it is closed. */
  void tick() {
    if (isClosed) {
      return;
    }
    thread.schedule(this::tick, TICK_MILLIS);
    pulse.beat();
    long now = service.clock().millis();
    long fullSockets = 0;
    for (Connection connection : List.copyOf(connections)) {
      connection.tick(now);
      fullSockets += connection.isSocketFull() ? 1 : 0;
      closeIfOverdue(connection, now);
    }
    share.report(fullSockets * config.socketOptions().fullSocketBytes());
    stalls.check(List.copyOf(connections), now);
  }

  private void closeIfOverdue(Connection connection, long now) {
    Progress progress = connection.progress();
    long idleTimeoutMillis = 1000L * config.idleTimeoutSeconds();
    if (connection.isHandshaking() && progress.ageMillis(now) >= HANDSHAKE_MILLIS) {
      connection.abort();
    } else if (connection.isLingering()) {
      if (progress.idleMillis(now) >= LINGER_MILLIS) {
        connection.abort();
      }
    } else if (idleTimeoutMillis > 0 && progress.idleMillis(now) >= idleTimeoutMillis) {
      counters.increment(Counter.IDLE_KICKS);
      connection.abort();
    }
  }

  /** No request runs after this. */
  void close() {
    isClosed = true;
    List.copyOf(connections).forEach(Connection::abort);
    pulse.close();
  }
}
