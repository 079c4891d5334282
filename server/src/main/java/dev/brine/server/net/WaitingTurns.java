package dev.brine.server.net;

import io.netty.channel.EventLoop;
import java.util.ArrayDeque;
import java.util.Queue;
import java.util.concurrent.TimeUnit;

/**
 * The paused connections of one loop that are ready to go on, once the others have had a turn.
 *
 * <p>They run from a scheduled task, which waits for the next round of I/O where a plain task would
 * run at once. A busy io_uring loop can put its tasks off for a hundred rounds, though, so the I/O
 * path also runs them when they are overdue.
 */
final class WaitingTurns {
  private static final long OVERDUE_NANOS = 500_000;

  private final EventLoop thread;
  private final Queue<Runnable> turns = new ArrayDeque<>();
  private boolean scheduled;
  private long waitingSinceNanos;

  WaitingTurns(EventLoop thread) {
    this.thread = thread;
  }

  @SuppressWarnings("FutureReturnValueIgnored") // A turn handles its own failures.
  void add(Runnable turn) {
    if (turns.isEmpty()) {
      waitingSinceNanos = System.nanoTime();
    }
    turns.add(turn);
    if (!scheduled) {
      scheduled = true;
      thread.schedule(this::runScheduled, 0, TimeUnit.NANOSECONDS);
    }
  }

  void runIfOverdue() {
    if (!turns.isEmpty() && System.nanoTime() - waitingSinceNanos > OVERDUE_NANOS) {
      runAll();
    }
  }

  private void runScheduled() {
    scheduled = false;
    runAll();
  }

  /** Only those that are waiting now: a turn may queue the next. */
  private void runAll() {
    for (int count = turns.size(); count > 0 && !turns.isEmpty(); count--) {
      turns.remove().run();
    }
    waitingSinceNanos = System.nanoTime();
  }
}
