package dev.brine.server.command;

import dev.brine.server.command.transfer.MemoryQuota;
import dev.brine.server.store.Cache;
import dev.brine.server.store.Clock;
import java.util.Collection;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentSkipListMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/** The state that all connections share. Thread-safe. */
public final class Service {
  public final Cache cache;
  public final Clock clock;
  public final Settings settings;
  public final Host host;
  public final @Nullable Logins logins;
  public final Totals totals;
  public final Observer observer;
  public final HotKeys hotKeys = new HotKeys();

  /** For values that are arriving or being sent. Half of the cache always holds the largest. */
  public final MemoryQuota transit;

  /**
   * For large appends and prepends. They may hold an upload already, so they cannot wait for the
   * same memory.
   */
  public final MemoryQuota appends;

  private final Map<Counter, Long> countsAtReset = new ConcurrentHashMap<>();
  private final Map<Long, Session> sessions = new ConcurrentSkipListMap<>();
  private final AtomicInteger openConnections = new AtomicInteger();
  private final AtomicLong lastConnectionId = new AtomicLong();

  private volatile int verbosity;
  private volatile @Nullable LongConsumer latencyObserver;

  public Service(
      Cache cache,
      Clock clock,
      Settings settings,
      Host host,
      @Nullable Logins logins,
      Totals totals,
      Observer observer) {
    this.totals = totals;
    this.cache = cache;
    this.clock = clock;
    this.settings = settings;
    this.host = host;
    this.logins = logins;
    this.transit = new MemoryQuota(() -> cache.limitBytes() / 2, clock);
    this.appends = new MemoryQuota(() -> cache.limitBytes() / 8, clock);
    // The listeners take the first ids in "stats conns".
    lastConnectionId.set(100);
    this.observer = observer;
  }

  /** Registers a new connection. False if the limit is reached. */
  public boolean admit(Session session) {
    if (openConnections.incrementAndGet() > settings.maxConnections()) {
      openConnections.decrementAndGet();
      return false;
    }
    session.id = lastConnectionId.incrementAndGet();
    sessions.put(session.id, session);
    return true;
  }

  public void dismiss(Session session) {
    if (sessions.remove(session.id) != null) {
      openConnections.decrementAndGet();
    }
  }

  public Collection<Session> sessions() {
    return sessions.values();
  }

  /** How long the first in line for cache memory has waited. Negative if nobody is waiting. */
  public long longestTransitWaitMillis() {
    return Math.max(transit.longestWaitMillis(), appends.longestWaitMillis());
  }

  public int openConnections() {
    return openConnections.get();
  }

  /** The total since the start, which {@code stats reset} does not touch. */
  public long total(Counter counter) {
    return totals.of(counter);
  }

  public long sinceReset(Counter counter) {
    long base = countsAtReset.getOrDefault(counter, 0L);
    return total(counter) - base;
  }

  public void resetStats() {
    for (Counter counter : Counter.values()) {
      countsAtReset.put(counter, total(counter));
    }
    cache.resetStats();
    observer.onReset();
  }

  public Cache cache() {
    return cache;
  }

  public Clock clock() {
    return clock;
  }

  public boolean logsConnections() {
    return verbosity >= settings.connectionVerbosity();
  }

  public int verbosity() {
    return verbosity;
  }

  public void setVerbosity(int level) {
    verbosity = level;
  }

  /** Has a sample of the times to serve a batch of requests reported, in nanoseconds. */
  public void observeLatency(LongConsumer observer) {
    latencyObserver = observer;
  }

  public @Nullable LongConsumer latencyObserver() {
    return latencyObserver;
  }
}
