package dev.brine.client.testing;

import static org.assertj.core.api.Assertions.catchThrowableOfType;

import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import org.awaitility.Awaitility;
import org.awaitility.core.ConditionFactory;

/** Waits with a generous bound and a quick poll. */
public final class Waiting {
  private Waiting() {}

  public static ConditionFactory soon() {
    return Awaitility.await()
        .pollInSameThread()
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(5))
        .atMost(Duration.ofSeconds(15));
  }

  /** Returns what the future fails with. */
  public static Throwable failureOf(CompletableFuture<?> future) {
    ExecutionException thrown =
        catchThrowableOfType(ExecutionException.class, () -> future.get(15, TimeUnit.SECONDS));
    if (thrown == null) {
      throw new AssertionError("Expected a failure, but got " + future.join());
    }
    return thrown.getCause();
  }
}
