package dev.brine.client.internal.command;

import dev.brine.client.internal.net.Node;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Lines up one client's updates of each key, so that they do not spoil each other's cas. The queue
 * only saves work: the cas keeps updates atomic, so one that has waited too long may jump it.
 */
@SuppressWarnings("FutureReturnValueIgnored") // These futures only signal, and never fail.
public final class UpdateQueues {
  /** A slow function, or one that waits for another update, keeps its turn for this part. */
  private static final int TURNS_PER_TIMEOUT = 4;

  /** For each key, the future that completes when everyone in its queue has had a turn. */
  private final Map<String, CompletableFuture<Void>> ends = new ConcurrentHashMap<>();

  /**
   * Runs {@code action} when the key's earlier updates have had their turns, or after {@code
   * patienceNanos}.
   *
   * @param turn the caller completes it to let the next update go
   */
  void join(
      Sender sender,
      Node node,
      String key,
      long patienceNanos,
      CompletableFuture<Void> turn,
      Runnable action) {
    var end = new CompletableFuture<Void>();
    CompletableFuture<Void> earlier = ends.put(key, end);
    end.thenRun(() -> ends.remove(key, end));
    var started = new AtomicBoolean();
    Runnable start =
        () -> {
          if (!started.getAndSet(true)) {
            long turnNanos = sender.timeout().toNanos() / TURNS_PER_TIMEOUT;
            turn.thenRun(sender.schedule(node, turnNanos, () -> turn.complete(null)));
            action.run();
          }
        };
    if (earlier == null) {
      turn.thenRun(() -> end.complete(null));
      start.run();
      return;
    }
    turn.thenRun(sender.schedule(node, patienceNanos, start));
    // Each hand-over is a step of its own, or a queue that fails at once would overflow the stack.
    earlier.thenRun(
        () ->
            sender.schedule(
                node,
                0,
                () -> {
                  turn.thenRun(() -> end.complete(null));
                  start.run();
                }));
  }
}
