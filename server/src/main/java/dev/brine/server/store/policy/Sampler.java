package dev.brine.server.store.policy;

import dev.brine.server.store.Weigher;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;

/**
 * Passes accesses on to those who model the cache. It keeps back, at next to no cost, most of those
 * that none of them samples. Thread-safe.
 */
public final class Sampler {
  /** The size of an item that is absent. Its key may have been sampled for a former item's. */
  public static final long UNKNOWN_BYTES = 1 << 30;

  private final Weigher weigher;
  private final List<Access.Listener> listeners = new CopyOnWriteArrayList<>();

  // The least of the listeners' figures. Every request reads them, and may see them late.
  private int level = Access.Listener.NO_LEVEL;
  private long unitWeight = Long.MAX_VALUE;

  Sampler(Weigher weigher) {
    this.weigher = weigher;
  }

  public void add(Access.Listener listener) {
    listeners.add(listener);
    refresh();
  }

  /** It may let an access through that no listener wants. */
  public boolean samples(int hash, long storedBytes) {
    int zeros = Integer.numberOfTrailingZeros(hash);
    return zeros >= level || weigher.weightOf(storedBytes, 1) << zeros > unitWeight / 2;
  }

  public void publish(Access access) {
    for (int i = 0; i < listeners.size(); i++) {
      listeners.get(i).onAccess(access);
    }
  }

  /** A listener calls this after its level or its unit has changed. */
  public synchronized void refresh() {
    level = listeners.stream().mapToInt(Access.Listener::level).min().orElseThrow();
    unitWeight = listeners.stream().mapToLong(Access.Listener::unitWeight).min().orElseThrow();
  }
}
