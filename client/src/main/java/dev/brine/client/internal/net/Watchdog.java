package dev.brine.client.internal.net;

import java.lang.System.Logger.Level;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/**
 * Notices an I/O thread that is stuck, nearly always in a caller's callback. It logs where, and
 * keeps the timeouts of that thread's nodes running, so that no other caller hangs with it.
 *
 * <p>It never runs a caller's code. It times out blocking calls itself, and at each tick leaves the
 * futures to a stand-in thread. If a callback holds that one too, the next tick takes another.
 *
 * <p>It counts its own ticks and not the clock, so a pause of the whole JVM raises no alarm.
 */
final class Watchdog implements Runnable {
  private static final long TICK_MILLIS = 100;
  private static final int STALL_TICKS = 3;
  private static final int MAX_STAND_INS = 32;

  private final Membership members;
  private final Executor standIns;
  private final List<Watch> watches = new ArrayList<>();

  Watchdog(Membership members, Executor standIns) {
    this.members = members;
    this.standIns = standIns;
  }

  /** Has threads only around a stall. When all are held it drops a task, which a tick repeats. */
  static ExecutorService newStandIns(ThreadFactory threads) {
    return new ThreadPoolExecutor(
        0,
        MAX_STAND_INS,
        1,
        TimeUnit.SECONDS,
        new SynchronousQueue<>(),
        threads,
        new ThreadPoolExecutor.DiscardPolicy());
  }

  @Override
  public void run() {
    try {
      while (true) {
        Thread.sleep(TICK_MILLIS);
        // A new node may have brought a new thread.
        while (watches.size() < members.ioThreads().size()) {
          watches.add(new Watch(members.ioThreads().get(watches.size())));
        }
        watches.forEach(Watch::tick);
      }
    } catch (InterruptedException | RejectedExecutionException e) {
      Cluster.LOG.log(Level.DEBUG, "The watchdog ends with its client");
    }
  }

  private final class Watch {
    private final IoThread io;
    private final AtomicInteger ticksSincePing = new AtomicInteger();

    Watch(IoThread io) {
      this.io = io;
    }

    private List<Node> nodes() {
      return members.running().stream().filter(node -> node.loop().equals(io.loop())).toList();
    }

    void tick() {
      int ticks = ticksSincePing.getAndIncrement();
      if (ticks == 0) {
        io.loop().execute(() -> ticksSincePing.set(0));
      }
      if (ticks == STALL_TICKS) {
        report();
      }
      if (ticks >= STALL_TICKS) {
        nodes().forEach(node -> node.standIn(/* blocking= */ true));
        standIns.execute(() -> nodes().forEach(node -> node.standIn(/* blocking= */ false)));
      }
    }

    private void report() {
      Thread thread = io.thread();
      var where = new Throwable("where " + thread.getName() + " is now");
      where.setStackTrace(thread.getStackTrace());
      String message =
          "%s has been stalled for %d ms, which holds up every reply from %s. Move slow callbacks off it, or give the client a callbackExecutor."
              .formatted(
                  thread.getName(),
                  STALL_TICKS * TICK_MILLIS,
                  nodes().stream().map(Node::name).toList());
      Cluster.LOG.log(Level.WARNING, message, where);
    }
  }
}
