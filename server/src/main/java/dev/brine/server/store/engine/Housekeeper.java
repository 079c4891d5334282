package dev.brine.server.store.engine;

import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The background thread that drives {@link ShardedStore#maintain}. */
public final class Housekeeper implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(Housekeeper.class);

  private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

  /** While nothing happens the pause doubles, up to this: waking up costs more than the work. */
  private static final long LONGEST_PAUSE_NANOS = 8 * PAUSE_NANOS;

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
    long pauseNanos = PAUSE_NANOS;
    int pagesSeen = 0;
    while (!closed) {
      long start = System.nanoTime();
      int pages = store.pool().usedPages();
      pauseNanos = pages > pagesSeen ? PAUSE_NANOS : Math.min(2 * pauseNanos, LONGEST_PAUSE_NANOS);
      pagesSeen = pages;
      try {
        while (!closed && store.maintain(System.nanoTime() - start < CLEANING_NANOS)) {
          pauseNanos = PAUSE_NANOS;
          Thread.yield();
        }
      } catch (OutOfMemoryError e) {
        LOG.warn("The JVM refused more memory for the cache: {}", e.getMessage());
        LockSupport.parkNanos(500 * PAUSE_NANOS);
      }
      LockSupport.parkNanos(pauseNanos);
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
