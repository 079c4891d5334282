package dev.brine.client.internal.net;

import dev.brine.client.LoginFailedException;
import dev.brine.client.NodeState;
import io.netty.channel.ChannelException;
import io.netty.channel.EventLoop;
import java.lang.System.Logger.Level;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Keeps a node connected. Each round looks the host up afresh and tries its addresses in turn.
 *
 * <p>When a working connection ends, the next round starts at once and unsent requests wait for it.
 * When a round fails, the node is down: requests fail at once with that round's reason, while more
 * rounds follow with backoff. A connection that falls silent takes the node down too. A frozen
 * server's port still accepts, so it comes back only by answering a probe.
 *
 * <p>Confined to the I/O thread, but for {@link #outage}.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Scheduled rounds end with the event loop.
final class Reconnector {
  private static final Backoff BACKOFF = new Backoff(Duration.ofMillis(10), Duration.ofSeconds(1));

  /** A connection that lasts this long was sound, even if it was never used. */
  private static final long SOUND_AGE_NANOS = TimeUnit.SECONDS.toNanos(1);

  /** After this many connections in a row that end as soon as they open, the node is down. */
  private static final int MAX_SHORT_CONNECTIONS = 3;

  private final NodeAddress node;
  private final NodeSettings settings;
  private final NodeStatus status;
  private final Backlog backlog;
  private final RequestWriter writer;
  private final EventLoop loop;
  private final Executor lookups;
  private final Queue<InetAddress> untried = new ArrayDeque<>();
  private final CompletableFuture<Void> firstRound = new CompletableFuture<>();

  /** Addresses whose last connection served nothing, the latest last. Others are tried first. */
  private final List<InetAddress> suspects = new ArrayList<>();

  private volatile @Nullable Failure outage;
  private @Nullable Connection connection;
  private long readyAtNanos;
  private int failedRounds;
  private boolean mustProbe;
  private boolean stopped;

  Reconnector(
      NodeAddress node,
      NodeSettings settings,
      NodeStatus status,
      Backlog backlog,
      EventLoop loop,
      Executor lookups) {
    this.node = node;
    this.settings = settings;
    this.status = status;
    this.backlog = backlog;
    this.writer = new RequestWriter(backlog);
    this.loop = loop;
    this.lookups = lookups;
  }

  /** Starts the first round. Any thread. */
  void start() {
    loop.execute(this::startRound);
  }

  CompletableFuture<Void> firstRound() {
    return firstRound;
  }

  /** Returns why the node is down, or null if it is up or may be. Any thread. */
  @Nullable Failure outage() {
    return outage;
  }

  @Nullable Connection connection() {
    return connection;
  }

  void stop(Failure reason) {
    stopped = true;
    firstRound.complete(null);
    outage = reason;
    if (connection != null) {
      connection.close(reason);
    }
    backlog.failWaiting(reason);
  }

  private void startRound() {
    handOver(lookups, this::lookUp);
  }

  /** Runs on a lookup thread, because the JDK's resolver blocks. */
  private void lookUp() {
    Runnable next;
    try {
      List<InetAddress> addresses = List.of(settings.resolver().resolve(node.host()));
      next = () -> tryAddresses(addresses);
    } catch (UnknownHostException | RuntimeException e) {
      next = () -> failRound(Failure.connection(node, "could not resolve the host", e), true);
    }
    handOver(loop, next);
  }

  private void handOver(Executor executor, Runnable step) {
    try {
      executor.execute(step);
    } catch (RejectedExecutionException e) {
      Cluster.LOG.log(Level.DEBUG, "{0}: the client closed while connecting", node);
    }
  }

  private void tryAddresses(List<InetAddress> addresses) {
    untried.clear();
    suspects.retainAll(addresses);
    addresses.stream().sorted(Comparator.comparingInt(suspects::indexOf)).forEach(untried::add);
    tryNextAddress();
  }

  private void tryNextAddress() {
    if (stopped || loop.isShuttingDown()) {
      return;
    }
    InetAddress address = untried.remove();
    // The answer to a login proves as much as a probe's.
    Supplier<Request<?>> greeting =
        settings.login() == null && mustProbe ? settings.probe() : settings.login();
    try {
      var attempt =
          new ConnectionAttempt(
              node,
              settings,
              backlog,
              writer,
              greeting,
              this::onReady,
              failure -> onClose(address, failure));
      connection = attempt.connection();
      attempt.start(loop, address);
    } catch (ChannelException e) {
      failRound(Failure.connection(node, "could not open a socket", e.getCause()), true);
    }
  }

  private void onReady() {
    if (stopped || connection == null) {
      return;
    }
    if (outage != null) {
      Cluster.LOG.log(Level.INFO, "{0}: connected again", node);
    }
    outage = null;
    mustProbe = false;
    status.set(NodeState.UP);
    readyAtNanos = System.nanoTime();
    firstRound.complete(null);
    connection.sendWaiting();
  }

  private void onClose(InetAddress address, Failure failure) {
    Connection ended = connection;
    connection = null;
    if (stopped || ended == null) {
      return;
    }
    suspects.remove(address);
    if (!ended.hasServed() || ended.fellSilent()) {
      suspects.add(address);
    }
    if (ended.fellSilent()) {
      mustProbe = true;
      failedRounds = 0;
      failRound(failure, true);
    } else if (!ended.isReady()) {
      if (untried.isEmpty() || failure.toException(false) instanceof LoginFailedException) {
        failRound(failure, true);
      } else {
        tryNextAddress();
      }
    } else if (ended.hasServed() || System.nanoTime() - readyAtNanos >= SOUND_AGE_NANOS) {
      Cluster.LOG.log(Level.INFO, () -> failure.toException(false).getMessage() + "; reconnecting");
      failedRounds = 0;
      startRound();
    } else {
      failRound(failure, failedRounds + 1 >= MAX_SHORT_CONNECTIONS);
    }
  }

  private void failRound(Failure failure, boolean down) {
    if (stopped) {
      return;
    }
    if (down) {
      if (outage == null) {
        Cluster.LOG.log(Level.WARNING, failure.toException(false).getMessage() + "; retrying");
      }
      outage = failure;
      status.set(NodeState.DOWN);
      backlog.failWaiting(failure);
    }
    firstRound.complete(null);
    loop.schedule(this::startRound, BACKOFF.delayNanos(failedRounds++), TimeUnit.NANOSECONDS);
  }
}
