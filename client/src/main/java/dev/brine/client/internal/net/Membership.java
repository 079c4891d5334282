package dev.brine.client.internal.net;

import dev.brine.client.NodeState;
import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.function.Predicate;

/**
 * A client's nodes and their I/O threads. A new node gets keys after one try at connecting. One
 * that is removed gets no more, but stays connected for the operations that have begun on it.
 */
final class Membership {
  private static final int MAX_IO_THREADS =
      Math.max(1, Runtime.getRuntime().availableProcessors() / 2);
  private static final int MAX_DRAIN_SECONDS = 60;

  private final NodeSettings settings;
  private final ThreadFactory ioFactory;
  private final Executor lookups;
  private final Predicate<Node> hasLongOperations;
  private final List<IoThread> ioThreads = new CopyOnWriteArrayList<>();
  private final Set<Node> running = ConcurrentHashMap.newKeySet();
  private volatile Ring ring = new Ring(List.of(), new KetamaRing(List.of()));

  // Guarded by this.
  private int nodesStarted;
  private boolean frozen;

  private record Ring(List<Node> nodes, KetamaRing points) {}

  Membership(
      NodeSettings settings,
      ThreadFactory ioFactory,
      Executor lookups,
      Predicate<Node> hasLongOperations) {
    this.settings = settings;
    this.ioFactory = ioFactory;
    this.lookups = lookups;
    this.hasLongOperations = hasLongOperations;
  }

  /** Returns the nodes that own keys. */
  List<Node> nodes() {
    return ring.nodes();
  }

  /** Returns those and the ones that are joining or leaving. */
  Set<Node> running() {
    return running;
  }

  List<IoThread> ioThreads() {
    return ioThreads;
  }

  Node nodeOf(byte[] key) {
    Ring current = ring;
    return current.nodes().get(current.points().ownerOf(key));
  }

  /** Makes these the nodes. Calls must not overlap. */
  void change(List<NodeAddress> addresses) {
    var leaving = new HashMap<NodeAddress, Node>();
    nodes().forEach(node -> leaving.put(node.address(), node));
    var next = new ArrayList<Node>();
    synchronized (this) {
      if (frozen) {
        return;
      }
      for (NodeAddress address : addresses) {
        Node staying = leaving.remove(address);
        next.add(staying != null ? staying : startNode(address));
      }
    }
    awaitFirstTries(next);
    ring = new Ring(List.copyOf(next), new KetamaRing(addresses));
    for (Node node : leaving.values()) {
      Cluster.LOG.log(Level.INFO, "{0}: removed from the list of servers", node.name());
      node.status().set(NodeState.REMOVED);
      stopWhenIdle(node, MAX_DRAIN_SECONDS);
    }
  }

  /** After this, no node or thread starts. */
  synchronized void freeze() {
    frozen = true;
  }

  private Node startNode(NodeAddress address) {
    if (nodesStarted < MAX_IO_THREADS) {
      ioThreads.add(IoThread.start(ioFactory));
    }
    IoThread io = ioThreads.get(nodesStarted++ % MAX_IO_THREADS);
    var node = new Node(address, settings, io.loop(), lookups);
    running.add(node);
    node.start();
    return node;
  }

  private void awaitFirstTries(List<Node> nodes) {
    try {
      CompletableFuture.allOf(
              nodes.stream().map(Node::firstTry).toArray(CompletableFuture<?>[]::new))
          .get(settings.connectTimeout().toNanos(), TimeUnit.NANOSECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    } catch (ExecutionException | TimeoutException e) {
      Cluster.LOG.log(Level.DEBUG, "Some nodes are still connecting");
    }
  }

  private void stopWhenIdle(Node node, int secondsLeft) {
    Runnable check =
        () -> {
          if (secondsLeft > 1 && (!node.backlog().isEmpty() || hasLongOperations.test(node))) {
            stopWhenIdle(node, secondsLeft - 1);
          } else {
            String problem = "the node was removed from the list of servers";
            node.disconnect(Failure.connection(node.address(), problem, null));
            running.remove(node);
          }
        };
    node.schedule(check, TimeUnit.SECONDS.toNanos(1), /* blocking= */ true);
  }
}
