package dev.brine.client.internal.net;

import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A client's nodes and threads, from start to close. */
@SuppressWarnings("FutureReturnValueIgnored") // Close joins the threads.
public final class Cluster {
  public static final System.Logger LOG = System.getLogger("dev.brine.client");

  private static final Duration CLOSE_GRACE = Duration.ofSeconds(1);

  private final OwnedThreads threads = new OwnedThreads();
  private final ExecutorService lookups = Executors.newCachedThreadPool(threads.factory("lookup"));
  private final ExecutorService standIns = Watchdog.newStandIns(threads.factory("timeout"));
  private final KetamaRing ring;
  private final List<IoThread> ioThreads;
  private final List<Node> nodes;
  private final Thread watchdog;
  private final AtomicBoolean closed = new AtomicBoolean();

  /** Operations of several steps, which between steps are in no node's backlog. */
  private final Map<CompletableFuture<?>, Node> longOperations = new ConcurrentHashMap<>();

  private Cluster(List<NodeAddress> addresses, NodeSettings settings) {
    ring = new KetamaRing(addresses);
    int halfTheCores = Math.max(1, Runtime.getRuntime().availableProcessors() / 2);
    int ioCount = Math.min(addresses.size(), halfTheCores);
    ThreadFactory ioFactory = threads.factory("io");
    ioThreads = Stream.generate(() -> IoThread.start(ioFactory)).limit(ioCount).toList();
    nodes =
        IntStream.range(0, addresses.size())
            .mapToObj(
                i ->
                    new Node(
                        addresses.get(i), settings, ioThreads.get(i % ioCount).loop(), lookups))
            .toList();
    watchdog = threads.factory("watchdog").newThread(new Watchdog(ioThreads, nodes, standIns));
  }

  /** Starts connecting, and waits until each node has had one try. */
  public static Cluster start(List<NodeAddress> addresses, NodeSettings settings) {
    ClientThread.refuseToBlock();
    var cluster = new Cluster(addresses, settings);
    try {
      CompletableFuture.allOf(
              cluster.nodes.stream().map(Node::start).toArray(CompletableFuture<?>[]::new))
          .get(settings.connectTimeout().toNanos(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (ExecutionException | TimeoutException e) {
      LOG.log(Level.DEBUG, "Some nodes are still connecting");
    }
    // Only now, since the first connection loads classes for long enough to look like a stall.
    cluster.watchdog.start();
    return cluster;
  }

  public List<Node> nodes() {
    return nodes;
  }

  public Node nodeOf(byte[] key) {
    return nodes.get(ring.ownerOf(key));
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
      nodes.forEach(Node::refuseNewRequests);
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
    nodes.forEach(Node::abandon);
    longOperations.forEach((result, node) -> node.failAsClosed(result, true));
    if (interrupted) {
      Thread.currentThread().interrupt();
    }
  }

  /** Returns false if it was interrupted. */
  private boolean awaitPendingRequests() {
    long deadlineNanos = System.nanoTime() + CLOSE_GRACE.toNanos();
    try {
      while (!nodes.stream().allMatch(node -> node.backlog().isEmpty())
          && System.nanoTime() - deadlineNanos < 0) {
        Thread.sleep(1);
      }
      return true;
    } catch (InterruptedException e) {
      return false;
    }
  }

  private void stopThreads() {
    watchdog.interrupt();
    nodes.forEach(Node::disconnect);
    ioThreads.forEach(io -> io.loop().shutdownGracefully(0, 1, TimeUnit.SECONDS));
    lookups.shutdownNow();
    standIns.shutdown();
  }
}
