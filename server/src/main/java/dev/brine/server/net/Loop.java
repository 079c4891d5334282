package dev.brine.server.net;

import dev.brine.server.command.Counter;
import dev.brine.server.command.Counters;
import dev.brine.server.command.Service;
import dev.brine.server.command.Session;
import dev.brine.server.command.interpreter.Interpreter;
import dev.brine.server.health.Watchdog;
import io.netty.channel.ChannelFuture;
import io.netty.channel.EventLoop;
import io.netty.channel.RecvByteBufAllocator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;

/** What the connections of one event loop share. Only that loop's thread uses it. */
final class Loop {
  static final int WINDOW_BYTES = 64 << 10;
  static final int TICK_MILLIS = 250;

  /**
   * After this much output, a connection's turn ends, and it has no other until the client reads.
   */
  private static final int TURN_BYTES = 128 << 10;

  private static final int SHORT_TURN_BYTES = 8 << 10;

  final Service service;
  final BufferBudget budget;
  final RecvByteBufAllocator readSizes;
  final Counters counters;
  final WaitingTurns waitingTurns;
  final Gathering gathering;

  private final Interpreter interpreter;
  private final Stalls stalls;
  private final Watchdog.Pulse pulse;
  private final Set<Connection> connections = new LinkedHashSet<>();
  private final byte[] window = new byte[WINDOW_BYTES];
  private final Shortcut shortcut = new Shortcut();
  private long heldBytes;
  private long reportedBytes;

  Loop(
      EventLoop thread, Service service, BufferBudget budget, int readBytes, Watchdog.Pulse pulse) {
    this.readSizes = Receiver.sizesUpTo(readBytes);
    this.service = service;
    this.budget = budget;
    this.pulse = pulse;
    this.interpreter = new Interpreter(service, shortcut);
    this.counters = interpreter.counters();
    this.stalls = new Stalls(service, budget, counters);
    this.waitingTurns = new WaitingTurns(thread);
    this.gathering = new Gathering(thread, interpreter.newLookahead(), shortcut);
  }

  void add(Connection connection) {
    connections.add(connection);
  }

  void remove(Connection connection) {
    connections.remove(connection);
  }

  /**
   * One turn, whose replies may wait for {@link #sendReplies}. The input is copied to an array,
   * where parsing is cheapest.
   */
  Interpreter.Status serve(Session session, Inbox inbox, Outbox outbox) {
    int length = Math.min(inbox.size(), WINDOW_BYTES);
    boolean memoryIsShort = budget.isExceeded();
    inbox.copyTo(window, length);
    outbox.setTight(memoryIsShort);
    shortcut.startTurn(outbox);
    try {
      return interpreter.serve(
          session, window, length, memoryIsShort ? SHORT_TURN_BYTES : TURN_BYTES);
    } catch (RuntimeException | Error e) {
      sendReplies();
      throw e;
    }
  }

  void sendReplies() {
    shortcut.sendAll();
  }

  /** Notes a change in what a connection holds. */
  void charge(long change) {
    heldBytes += change;
    if (Math.abs(heldBytes - reportedBytes) >= BufferBudget.REPORT_STEP_BYTES) {
      report();
    }
  }

  private void report() {
    if (heldBytes != reportedBytes) {
      budget.report(heldBytes - reportedBytes);
      reportedBytes = heldBytes;
    }
  }

  List<ChannelFuture> closeAll() {
    List<Connection> open = List.copyOf(connections);
    open.forEach(Connection::abort);
    pulse.close();
    return open.stream().map(Connection::closeFuture).toList();
  }

  void tick(int idleTimeoutSeconds) {
    pulse.beat();
    long now = service.clock().millis();
    List<Connection> open = List.copyOf(connections);
    open.forEach(connection -> connection.tick(now));
    report();
    stalls.check(open, now);
    for (Connection connection : open) {
      if (idleTimeoutSeconds > 0
          && connection.holdings().isIdleFor(1000L * idleTimeoutSeconds, now)) {
        counters.increment(Counter.IDLE_KICKS);
        connection.abort();
      }
    }
  }
}
