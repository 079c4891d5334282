package dev.brine.client.internal;

import dev.brine.client.BrineException;
import dev.brine.client.internal.net.ClientThread;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.Executor;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Starts an operation and waits for it. On a thread that must not wait, nothing is started. */
public final class Blocking {
  private Blocking() {}

  /** An interrupt ends the wait but not the operation, so that an invalidation is never lost. */
  public static <T> T await(Supplier<CompletableFuture<T>> operation) {
    ClientThread.refuseToBlock();
    CompletableFuture<T> result = operation.get();
    try {
      return result.get();
    } catch (InterruptedException e) {
      throw interrupted(e);
    } catch (ExecutionException e) {
      if (e.getCause() instanceof BrineException failure) {
        // The I/O thread's stack says nothing. The caller's says which call failed.
        failure.fillInStackTrace();
      }
      throw unchecked(e.getCause());
    }
  }

  /** As {@link #await}, for an operation that hands the caller's own code back to run here. */
  @SuppressWarnings("FutureReturnValueIgnored") // The callback only wakes this thread.
  static <T> T awaitRunningSteps(Function<Executor, CompletableFuture<T>> operation) {
    ClientThread.refuseToBlock();
    BlockingQueue<Runnable> steps = new LinkedBlockingQueue<>();
    CompletableFuture<T> result = operation.apply(steps::add);
    result.whenComplete((value, error) -> steps.add(() -> {}));
    try {
      while (!result.isDone()) {
        // Polls first, so that a loader which leaves an interrupt behind still ends its lease.
        Runnable step = steps.poll();
        (step != null ? step : steps.take()).run();
      }
      return result.get();
    } catch (InterruptedException e) {
      result.cancel(false);
      throw interrupted(e);
    } catch (ExecutionException e) {
      throw unchecked(e.getCause());
    }
  }

  private static CancellationException interrupted(InterruptedException e) {
    Thread.currentThread().interrupt();
    var cancelled = new CancellationException("Interrupted while waiting for the cache.");
    cancelled.initCause(e);
    return cancelled;
  }

  public static RuntimeException unchecked(@Nullable Throwable cause) {
    if (cause instanceof Error error) {
      throw error;
    }
    return cause instanceof RuntimeException failure ? failure : new CompletionException(cause);
  }
}
