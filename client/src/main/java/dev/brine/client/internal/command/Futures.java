package dev.brine.client.internal.command;

import dev.brine.client.BrineException;
import dev.brine.client.internal.net.GuardedFuture;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CompletionStage;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;

/** Chains futures so that a failure arrives as itself, not inside a CompletionException. */
@SuppressWarnings("FutureReturnValueIgnored") // Every outcome is passed to another future.
public final class Futures {
  public static final Executor IN_PLACE = Runnable::run;

  private Futures() {}

  /** Maps the result on {@code executor}. Cancelling the new future cancels the source. */
  public static <A, B> CompletableFuture<B> map(
      CompletableFuture<A> source, Executor executor, Function<? super A, ? extends B> function) {
    var result = new GuardedFuture<B>();
    whenDone(source, executor, result, value -> result.complete(function.apply(value)));
    passOnCancellation(result, source);
    return result;
  }

  static void passOnCancellation(CompletableFuture<?> result, CompletableFuture<?> source) {
    result.whenComplete(
        (value, error) -> {
          if (error instanceof CancellationException) {
            source.cancel(false);
          }
        });
  }

  /** Runs the next step of an operation, and fails {@code result} if either step fails. */
  static <A> void whenDone(
      CompletionStage<A> step, Executor executor, CompletableFuture<?> result, Consumer<A> next) {
    step.whenComplete(
        (value, error) ->
            executor.execute(
                () -> {
                  if (error != null) {
                    result.completeExceptionally(unwrap(error));
                    return;
                  }
                  try {
                    next.accept(value);
                  } catch (Throwable thrown) {
                    result.completeExceptionally(thrown);
                  }
                }));
  }

  /** Calls {@code combiner} once all parts are done, whether or not some have failed. */
  static <T> CompletableFuture<T> afterAll(
      List<? extends CompletableFuture<?>> parts, Supplier<T> combiner) {
    CompletableFuture<Void> settled =
        CompletableFuture.allOf(parts.toArray(CompletableFuture<?>[]::new))
            .exceptionally(error -> null);
    return map(settled, IN_PLACE, ignored -> combiner.get());
  }

  /** Waits for all parts. Fails with the first failure, and the others attached to it. */
  public static CompletableFuture<Void> allOrFirstFailure(
      List<? extends CompletableFuture<?>> parts) {
    return afterAll(
        parts,
        () -> {
          var failures = new ArrayList<BrineException>();
          for (CompletableFuture<?> part : parts) {
            try {
              valueOf(part);
            } catch (BrineException e) {
              failures.add(e);
            }
          }
          throwFirst(failures);
          return null;
        });
  }

  /** Throws the first failure, if any, with the others attached to it. */
  static void throwFirst(List<BrineException> failures) {
    if (!failures.isEmpty()) {
      failures.stream().skip(1).forEach(failures.get(0)::addSuppressed);
      throw failures.get(0);
    }
  }

  /** Returns the value of a finished request, or throws its {@link BrineException}. */
  static <T> T valueOf(CompletableFuture<T> done) {
    try {
      return done.join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof BrineException failure ? failure : e;
    }
  }

  static Throwable unwrap(Throwable error) {
    return error instanceof CompletionException && error.getCause() != null
        ? error.getCause()
        : error;
  }
}
