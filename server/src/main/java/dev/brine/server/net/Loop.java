package dev.brine.server.net;

import static java.util.Objects.requireNonNull;

import dev.brine.protocol.Limits;
import dev.brine.server.command.Conversation;
import dev.brine.server.command.Counter;
import dev.brine.server.command.Counters;
import dev.brine.server.command.Interpreter;
import dev.brine.server.command.Service;
import dev.brine.server.health.Watchdog;
import io.netty.channel.ChannelFuture;
import io.netty.channel.EventLoop;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.atomic.AtomicBoolean;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** What the connections of one event loop share. Only that loop's thread uses it. */
final class Loop {
  static final int WINDOW_BYTES = 64 << 10;

  private static final Logger LOG = LoggerFactory.getLogger(Loop.class);

  /** Room for the longest line, and for a value of the default limit. */
  private static final int KEPT_WINDOW_BYTES = Limits.MAX_RETRIEVAL_LINE_BYTES + WINDOW_BYTES;

  private static final long WARNING_INTERVAL_MILLIS = 10_000;

  final Service service;
  final Counters counters;
  final WaitingTurns waitingTurns;
  final Gathering gathering;

  private final Interpreter interpreter;
  private final BufferBudget budget;
  private final Runnable askAllToShed;
  private final Set<Connection> connections = new LinkedHashSet<>();
  private final AtomicBoolean askedToShed = new AtomicBoolean();
  private final EventLoop thread;
  private final Watchdog.Pulse pulse;

  private byte[] window = new byte[WINDOW_BYTES];
  private @Nullable Connection served;
  private long heldBytes;
  private long reportedBytes;
  private long closingBytes;
  private long nextWarningMillis;
  private boolean shedding;

  Loop(
      EventLoop thread,
      Service service,
      BufferBudget budget,
      Runnable askAllToShed,
      Watchdog.Pulse pulse) {
    this.pulse = pulse;
    this.thread = thread;
    this.service = service;
    this.budget = budget;
    this.askAllToShed = askAllToShed;
    this.interpreter = new Interpreter(service, this::send);
    this.counters = interpreter.counters();
    this.waitingTurns = new WaitingTurns(thread);
    this.gathering = new Gathering(thread, interpreter.newLookahead());
  }

  void add(Connection connection) {
    connections.add(connection);
  }

  void remove(Connection connection) {
    connections.remove(connection);
  }

  /** How much input to show the interpreter, given the least that its next request needs. */
  static int windowFor(int bytesWanted) {
    // Doubling finds the end of a long line in a few looks. Two more bytes end a data block.
    int doubled = (int) Math.min(2L * bytesWanted, KEPT_WINDOW_BYTES);
    return Math.max(WINDOW_BYTES, Math.max(doubled, bytesWanted + 2));
  }

  /** One turn. The input is copied to an array, where parsing is cheapest. */
  Interpreter.Status serve(
      Connection connection, Conversation conversation, Inbox inbox, int length) {
    if (length > window.length && length <= KEPT_WINDOW_BYTES) {
      window = new byte[KEPT_WINDOW_BYTES];
    }
    byte[] input = length <= window.length ? window : new byte[length];
    inbox.copyTo(input, length);
    served = connection;
    return interpreter.serve(conversation, input, length);
  }

  private void send(byte[] bytes, int length) {
    requireNonNull(served).send(bytes, length);
  }

  /** Notes a change in what a connection holds, and enforces the budget. */
  void charge(long change) {
    heldBytes += change;
    if (Math.abs(heldBytes - reportedBytes) >= BufferBudget.REPORT_STEP_BYTES) {
      report();
      if (change > 0 && !shedding && budget.isExceeded()) {
        shed();
        if (budget.isExceeded()) {
          askAllToShed.run();
        }
      }
    }
  }

  private void report() {
    budget.report(heldBytes - reportedBytes);
    reportedBytes = heldBytes;
  }

  /**
   * Whether to hold off new replies for a moment. On io_uring, a connection that has been shed
   * gives its memory back only after a round trip to the kernel.
   */
  boolean awaitsMemory() {
    return closingBytes > budget.shareBytes() / 8;
  }

  /** From any thread. */
  void askToShed() {
    if (askedToShed.compareAndSet(false, true)) {
      thread.execute(
          () -> {
            askedToShed.set(false);
            shed();
          });
    }
  }

  /** The worst offender has held the most memory for the longest without finishing a request. */
  private void shed() {
    shedding = true;
    try {
      recount();
      long now = service.clock().millis();
      while (budget.isExceeded() && heldBytes > budget.shareBytes()) {
        Connection worst =
            Collections.max(connections, Comparator.comparingDouble(c -> c.offence(now)));
        if (now >= nextWarningMillis) {
          nextWarningMillis = now + WARNING_INTERVAL_MILLIS;
          LOG.warn(
              "Connection buffers are full. Closing the clients that hold the most, such as {}.",
              worst);
        }
        counters.increment(Counter.BUFFER_KICKS);
        long freed = worst.heldBytes();
        closingBytes += freed;
        worst.abort();
        worst.closeFuture().addListener(closed -> closingBytes -= freed);
        report();
      }
    } finally {
      shedding = false;
    }
  }

  /** Replies drain without telling anyone, so charges can be out of date. */
  private void recount() {
    List.copyOf(connections).forEach(Connection::account);
    report();
  }

  List<ChannelFuture> closeAll() {
    List<Connection> open = List.copyOf(connections);
    open.forEach(Connection::abort);
    pulse.close();
    return open.stream().map(Connection::closeFuture).toList();
  }

  /** Once a second. */
  void tick(int idleTimeoutSeconds) {
    pulse.beat();
    if (heldBytes != 0 || reportedBytes != 0) {
      recount();
    }
    if (idleTimeoutSeconds > 0) {
      long cutoff = service.clock().millis() - 1000L * idleTimeoutSeconds;
      for (Connection idle : connections.stream().filter(c -> c.isIdleSince(cutoff)).toList()) {
        counters.increment(Counter.IDLE_KICKS);
        idle.abort();
      }
    }
  }
}
