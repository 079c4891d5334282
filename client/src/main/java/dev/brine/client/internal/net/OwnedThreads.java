package dev.brine.client.internal.net;

import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ThreadFactory;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicInteger;

/** Makes all the threads of one client, so that closing it can see each of them end. */
final class OwnedThreads {
  private static final AtomicInteger CLIENTS = new AtomicInteger();
  private static final Duration PATIENCE = Duration.ofSeconds(2);

  private final String prefix = "brine-client-" + CLIENTS.incrementAndGet() + "-";
  private final Set<Thread> threads = ConcurrentHashMap.newKeySet();

  ThreadFactory factory(String role) {
    var count = new AtomicInteger();
    return task -> {
      threads.removeIf(thread -> thread.getState() == Thread.State.TERMINATED);
      var thread = new ClientThread(task, prefix + role + "-" + count.incrementAndGet());
      threads.add(thread);
      return thread;
    };
  }

  /** Waits for threads that have been told to end, and interrupts any that does not. */
  void awaitEnd() throws InterruptedException {
    joinAll();
    threads.forEach(Thread::interrupt);
    joinAll();
    for (Thread thread : threads) {
      if (thread.isAlive()) {
        Cluster.LOG.log(
            Level.WARNING, "{0} is stuck in a callback or a DNS lookup", thread.getName());
      }
    }
  }

  private void joinAll() throws InterruptedException {
    long deadlineNanos = System.nanoTime() + PATIENCE.toNanos();
    for (Thread thread : threads) {
      TimeUnit.NANOSECONDS.timedJoin(thread, deadlineNanos - System.nanoTime());
    }
  }
}
