package dev.brine.client.internal.command;

import dev.brine.client.internal.net.Node;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;

/** The loads that one client has under way, and the threads that wait for them. */
public final class LocalLoads {
  private final Map<Slot, Load> latest = new ConcurrentHashMap<>();
  private final Map<Thread, Load> awaited = new ConcurrentHashMap<>();

  private record Slot(Node node, KeyBytes key) {}

  @SuppressWarnings("FutureReturnValueIgnored") // The callback cannot fail.
  void add(Node node, byte[] key, Load load) {
    var slot = new Slot(node, new KeyBytes(key));
    latest.put(slot, load);
    load.ended().thenRun(() -> latest.remove(slot, load));
  }

  Optional<Load> of(Node node, byte[] key) {
    return Optional.ofNullable(latest.get(new Slot(node, new KeyBytes(key))));
  }

  /** Notes that a thread is blocked on a load, and throws if that load is blocked on the thread. */
  void startWait(Thread waiter, Load load) {
    awaited.put(waiter, load);
    Load next = load;
    // Counted, since the chain may lead into a circle of other threads.
    for (int steps = awaited.size(); next != null && steps > 0; steps--) {
      Thread runner = next.runner();
      if (waiter.equals(runner)) {
        throw recursion();
      }
      next = runner == null ? null : awaited.get(runner);
    }
  }

  void endWait(Thread waiter, Load load) {
    awaited.remove(waiter, load);
  }

  static IllegalStateException recursion() {
    return new IllegalStateException(
        "Recursive load: a loader asked for its own key, itself or through other loaders, and would wait for itself.");
  }
}
