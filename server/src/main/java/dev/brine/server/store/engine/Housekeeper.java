package dev.brine.server.store.engine;

import dev.brine.server.health.Watchdog;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.locks.LockSupport;

/** The background thread that drives {@link ShardedStore#maintain}. */
public final class Housekeeper implements AutoCloseable {

  private static final long PAUSE_NANOS = TimeUnit.MILLISECONDS.toNanos(20);

  /** While nothing happens the pause doubles, up to this: waking up costs more than the work. */
  private static final long LONGEST_PAUSE_NANOS = 8 * PAUSE_NANOS;

  /** Cleaning and sweeping that can wait get about this much of a round. */
  private static final long OPTIONAL_NANOS = TimeUnit.MICROSECONDS.toNanos(600);

  /** They get one part in so many of a core, even where a step over all shards takes longer. */
  private static final int OPTIONAL_PARTS = 50;

  /** After a round of more steps than this it comes back soonest. */
  private static final int FEW_STEPS = 16;

  private final Thread thread;
  private volatile boolean closed;

  public Housekeeper(ShardedStore store, Watchdog watchdog) {
    thread = new Thread(() -> run(store, watchdog), "brine-housekeeper");
    thread.setDaemon(true);
    thread.start();
  }

  private void run(ShardedStore store, Watchdog watchdog) {
    try (Watchdog.Pulse pulse = watchdog.watchThisThread()) {
      keepHouse(store, pulse);
    } catch (RuntimeException | Error e) {
      store.fuse().blow(e);
    }
  }

  @SuppressWarnings("ThreadPriorityCheck") // On a busy core, requests come first.
  private void keepHouse(ShardedStore store, Watchdog.Pulse pulse) {
    long pauseNanos = PAUSE_NANOS;
    int mostPages = 0;
    long optionalFromNanos = System.nanoTime();
    while (!closed) {
      long start = System.nanoTime();
      int steps = 0;
      store.pool().emptyStashes();
      int pages = store.pool().usedPages();
      pauseNanos = pages > mostPages ? PAUSE_NANOS : Math.min(2 * pauseNanos, LONGEST_PAUSE_NANOS);
      mostPages = Math.max(mostPages, pages);
      boolean hasTime = start - optionalFromNanos >= 0;
      for (boolean more = true; more && !closed; ) {
        more = store.maintain(hasTime);
        if (hasTime) {
          long spentNanos = System.nanoTime() - start;
          optionalFromNanos = start + OPTIONAL_PARTS * spentNanos;
          hasTime = spentNanos < OPTIONAL_NANOS;
        }
        if (more) {
          pulse.beat();
          pauseNanos = Math.min(pauseNanos, ++steps > FEW_STEPS ? PAUSE_NANOS : 2 * PAUSE_NANOS);
          Thread.yield();
        }
      }
      pulse.beat();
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
