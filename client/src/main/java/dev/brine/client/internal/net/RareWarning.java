package dev.brine.client.internal.net;

import java.lang.System.Logger.Level;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicLong;

/** Logs a problem that may come with every request: once a minute as a warning, else for debug. */
public final class RareWarning {
  private static final long PAUSE_NANOS = TimeUnit.MINUTES.toNanos(1);

  private final AtomicLong nextNanos = new AtomicLong(System.nanoTime());

  public void log(String message, Throwable cause) {
    long nowNanos = System.nanoTime();
    long dueNanos = nextNanos.get();
    boolean due =
        nowNanos - dueNanos >= 0 && nextNanos.compareAndSet(dueNanos, nowNanos + PAUSE_NANOS);
    Cluster.LOG.log(due ? Level.WARNING : Level.DEBUG, message, cause);
  }
}
