package dev.brine.server.health;

import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Looks once a second at the threads that must keep moving. It counts its own looks rather than the
 * time, so a pause of the whole process raises no alarm.
 */
public final class Watchdog implements AutoCloseable {
  static final int LOOKS_UNTIL_STUCK = 5;

  private static final Logger LOG = LoggerFactory.getLogger(Watchdog.class);

  /** One watched thread's sign of life, which it gives at least once a second. */
  public final class Pulse implements AutoCloseable {
    private final Thread watched = Thread.currentThread();
    private final AtomicInteger missedLooks = new AtomicInteger();

    public void beat() {
      missedLooks.set(0);
    }

    @Override
    public void close() {
      pulses.remove(this);
    }
  }

  private final List<Pulse> pulses = new CopyOnWriteArrayList<>();

  // Two threads, since a log that nobody reads may be just what holds everyone up.
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(Watchdog::newThread);
  private final ExecutorService reporter = Executors.newSingleThreadExecutor(Watchdog::newThread);

  private static Thread newThread(Runnable task) {
    Thread thread = new Thread(task, "brine-watchdog");
    thread.setDaemon(true);
    return thread;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // It runs until closed.
  public void start() {
    timer.scheduleWithFixedDelay(this::look, 1, 1, TimeUnit.SECONDS);
  }

  public Pulse watchThisThread() {
    Pulse pulse = new Pulse();
    pulses.add(pulse);
    return pulse;
  }

  void look() {
    for (Pulse pulse : pulses) {
      if (pulse.missedLooks.incrementAndGet() == LOOKS_UNTIL_STUCK) {
        reporter.execute(() -> report(pulse.watched));
      }
    }
  }

  private static void report(Thread thread) {
    Throwable stack = new Throwable("The stack of " + thread.getName());
    stack.setStackTrace(thread.getStackTrace());
    LOG.error(
        "{} has made no progress for {} seconds. Until it does, the server is unhealthy, and a stop saves no state.",
        thread.getName(),
        LOOKS_UNTIL_STUCK,
        stack);
  }

  public boolean isAnyStuck() {
    return pulses.stream().anyMatch(pulse -> pulse.missedLooks.get() >= LOOKS_UNTIL_STUCK);
  }

  @Override
  public void close() {
    timer.shutdownNow();
    reporter.shutdown();
  }
}
