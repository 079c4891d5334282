package dev.brine.server.net;

import io.netty.util.concurrent.EventExecutor;
import java.util.concurrent.TimeUnit;

/** What a {@link Worker} needs of its event loop, so that a simulation can stand in for it. */
interface EventThread {
  /** Runs a task soon. It may be called from any thread. */
  void execute(Runnable task);

  /** Runs a task after a delay, and not before the loop has again looked for ready sockets. */
  void schedule(Runnable task, long delayMillis);

  static EventThread of(EventExecutor loop) {
    return new EventThread() {
      @Override
      public void execute(Runnable task) {
        loop.execute(task);
      }

      @Override
      @SuppressWarnings("FutureReturnValueIgnored") // A failure is logged by the plain task.
      public void schedule(Runnable task, long delayMillis) {
        loop.schedule(() -> loop.execute(task), delayMillis, TimeUnit.MILLISECONDS);
      }
    };
  }
}
