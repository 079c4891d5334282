package dev.brine.server.testing;

import java.util.List;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

public final class Threads {
  /** A thread's work, given its number. */
  public interface Task {
    void run(int thread) throws Exception;
  }

  private Threads() {}

  /** Runs a task on several threads at once, and rethrows any failure. */
  public static void run(int count, Task task) throws Exception {
    ExecutorService pool = Executors.newFixedThreadPool(count);
    var start = new CyclicBarrier(count);
    try {
      List<Future<Object>> results =
          IntStream.range(0, count)
              .mapToObj(
                  thread ->
                      pool.<Object>submit(
                          () -> {
                            start.await();
                            task.run(thread);
                            return thread;
                          }))
              .toList();
      for (Future<Object> result : results) {
        result.get(90, TimeUnit.SECONDS);
      }
    } finally {
      pool.shutdownNow();
    }
  }
}
