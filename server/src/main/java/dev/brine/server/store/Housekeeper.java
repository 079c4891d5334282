package dev.brine.server.store;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The background thread that drives {@link ShardedStore#maintain}. */
public final class Housekeeper implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Housekeeper.class);

  private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

  /** Optional cleaning gets this much of each round: about 5% of one core. */
  private static final long CLEANING_NANOS = TimeUnit.MILLISECONDS.toNanos(1);

  private final Thread thread;
  private volatile boolean closed;

  public Housekeeper(ShardedStore store) {
    thread = new Thread(() -> run(store), "brine-housekeeper");
    thread.setDaemon(true);
    thread.start();
  }

  @SuppressWarnings("ThreadPriorityCheck") // On a busy core, requests come first.
  private void run(ShardedStore store) {
    while (!closed) {
      long start = System.nanoTime();
      try {
        while (!closed && store.maintain(System.nanoTime() - start < CLEANING_NANOS)) {
          Thread.yield();
        }
      } catch (OutOfMemoryError e) {
        LOG.warn("The JVM refused more memory for the cache: {}", e.getMessage());
        LockSupport.parkNanos(500 * PAUSE_NANOS);
      }
      LockSupport.parkNanos(PAUSE_NANOS);
    }
  }

  @Override
  public void close() {
    closed = true;
    LockSupport.unpark(thread);
    try {
      thread.join();
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
    }
  }
}
