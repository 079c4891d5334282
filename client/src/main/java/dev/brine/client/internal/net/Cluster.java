package dev.brine.client.internal.net;

import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;

/** A client's nodes and threads, from start to close. */
@SuppressWarnings("FutureReturnValueIgnored") // Close joins the threads.
public final class Cluster {
  public static final System.Logger LOG = System.getLogger("dev.brine.client");

  private static final Duration CLOSE_GRACE = Duration.ofSeconds(1);

  private final OwnedThreads threads = new OwnedThreads();
  private final ExecutorService lookups = Executors.newCachedThreadPool(threads.factory("lookup"));
  private final ExecutorService standIns = Watchdog.newStandIns(threads.factory("timeout"));
  private final NodeSettings settings;
  private final Membership members;
  private final ServerList servers;
  private final AtomicBoolean closed = new AtomicBoolean();

  /** The threads that loop until they are interrupted. */
  private final List<Thread> loopers = new CopyOnWriteArrayList<>();

  /** Operations of several steps, which between steps are in no node's backlog. */
  private final Map<CompletableFuture<?>, Node> longOperations = new ConcurrentHashMap<>();

  private Cluster(NodeSettings settings) {
    this.settings = settings;
    members =
        new Membership(settings, threads.factory("io"), lookups, longOperations::containsValue);
    servers = new ServerList(settings, members::change);
  }

  /** Starts connecting, and waits until each node has had one try. */
  public static Cluster start(List<NodeAddress> addresses, NodeSettings settings) {
    var cluster = new Cluster(settings);
    cluster.setServers(addresses);
    // Only now, since the first connection loads classes for long enough to look like a stall.
    cluster.startLooper("watchdog", new Watchdog(cluster.members, cluster.standIns));
    Duration dnsInterval = settings.dnsInterval();
    if (dnsInterval != null) {
      cluster.startLooper("dns", () -> cluster.servers.follow(dnsInterval));
    }
    return cluster;
  }

  private void startLooper(String role, Runnable loop) {
    Thread thread = threads.factory(role).newThread(loop);
    loopers.add(thread);
    thread.start();
  }

  public void setServers(List<NodeAddress> addresses) {
    ClientThread.refuseToBlock();
    servers.set(addresses);
    if (closed.get()) {
      throw Failure.closed(addresses.get(0)).toException(false);
    }
  }

  public List<Node> nodes() {
    return members.nodes();
  }

  public Node nodeOf(byte[] key) {
    return members.nodeOf(key);
  }

  public Events events() {
    return settings.events();
  }

  /** Returns a future for an operation of several steps, which {@link #close} will complete. */
  @SuppressWarnings("CollectionUndefinedEquality") // Identity is what is meant.
  public <T> CompletableFuture<T> newLongOperation(Node node) {
    var result = new GuardedFuture<T>();
    longOperations.put(result, node);
    result.whenComplete((value, error) -> longOperations.remove(result));
    if (closed.get()) {
      node.failAsClosed(result, false);
    }
    return result;
  }

  public void close() {
    boolean mayWait = !ClientThread.isCurrent();
    // A pending interrupt, usual at shutdown, must not cut the clean-up short.
    boolean interrupted = Thread.interrupted();
    if (closed.compareAndSet(false, true)) {
      members.freeze();
      members.running().forEach(Node::refuseNewRequests);
      interrupted |= mayWait && !awaitPendingRequests();
      stopThreads();
    }
    try {
      if (mayWait) {
        threads.awaitEnd();
      }
    } catch (InterruptedException e) {
      interrupted = true;
    }
    members.running().forEach(Node::abandon);
    longOperations.forEach((result, node) -> node.failAsClosed(result, true));
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /** Returns false if it was interrupted. */
  private boolean awaitPendingRequests() {
    long deadlineNanos = System.nanoTime() + CLOSE_GRACE.toNanos();
    try {
      while (!members.running().stream().allMatch(node -> node.backlog().isEmpty())
          && System.nanoTime() - deadlineNanos < 0) {
        Thread.sleep(1);
      }
      return true;
    } catch (InterruptedException e) {
      return false;
    }
  }

  private void stopThreads() {
    loopers.forEach(Thread::interrupt);
    members.running().forEach(node -> node.disconnect(Failure.closed(node.address())));
    members.ioThreads().forEach(io -> io.loop().shutdownGracefully(0, 1, TimeUnit.SECONDS));
    lookups.shutdownNow();
    standIns.shutdown();
  }
}
