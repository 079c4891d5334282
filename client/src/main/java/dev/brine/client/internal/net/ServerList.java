package dev.brine.client.internal.net;

import java.lang.System.Logger.Level;
import java.net.Inet4Address;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** Turns the configured servers into nodes: one each, or one for each address that DNS gives. */
final class ServerList {
  private final NodeSettings settings;
  private final Consumer<List<NodeAddress>> onChange;
  private final RareWarning failedLookups = new RareWarning();

  // Guarded by this, which is held while a change is applied, so that changes keep their order.
  private final Map<NodeAddress, List<NodeAddress>> lastAnswers = new HashMap<>();
  private List<NodeAddress> servers = List.of();
  private List<NodeAddress> nodes = List.of();

  ServerList(NodeSettings settings, Consumer<List<NodeAddress>> onChange) {
    this.settings = settings;
    this.onChange = onChange;
  }

  synchronized void set(List<NodeAddress> newServers) {
    servers = newServers;
    lastAnswers.keySet().retainAll(servers);
    refresh();
  }

  /** Looks the names up again and again, until this thread is interrupted. */
  void follow(Duration interval) {
    try {
      while (true) {
        TimeUnit.NANOSECONDS.sleep(interval.toNanos());
        refresh();
      }
    } catch (InterruptedException e) {
      Cluster.LOG.log(Level.DEBUG, "DNS lookups end with their client");
    }
  }

  private synchronized void refresh() {
    List<NodeAddress> next = settings.dnsInterval() == null ? servers : lookUpAll();
    if (!next.equals(nodes)) {
      nodes = next;
      onChange.accept(next);
    }
  }

  /** Sorted, since DNS servers shuffle their answers. */
  private List<NodeAddress> lookUpAll() {
    var byName = new TreeMap<String, NodeAddress>();
    for (NodeAddress server : servers) {
      lookUp(server).forEach(node -> byName.putIfAbsent(node.toString(), node));
    }
    return List.copyOf(byName.values());
  }

  /** A name that has never resolved stands for itself, so that its requests fail with the cause. */
  private List<NodeAddress> lookUp(NodeAddress server) {
    try {
      List<InetAddress> all = List.of(settings.resolver().resolve(server.host()));
      // A server with an address of each kind must not become two nodes.
      List<InetAddress> v4 = all.stream().filter(Inet4Address.class::isInstance).toList();
      lastAnswers.put(server, (v4.isEmpty() ? all : v4).stream().map(server::at).toList());
    } catch (UnknownHostException | RuntimeException e) {
      failedLookups.log(
          "Could not resolve " + server.host() + ", so its nodes stay as they are", e);
    }
    return lastAnswers.getOrDefault(server, List.of(server));
  }
}
