package dev.brine.client.internal.command;

import static java.util.Objects.requireNonNull;

import dev.brine.client.Cache;
import dev.brine.client.CasResult;
import dev.brine.client.Codec;
import dev.brine.client.OperationTimeoutException;
import dev.brine.client.internal.net.Backoff;
import dev.brine.client.internal.net.Node;
import dev.brine.client.internal.net.Request;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One call of {@code update}: reads, applies the function, and writes if the item is unchanged. It
 * goes round again only after a write that the server has plainly refused.
 */
public final class UpdateOperation<V> {
  private static final Backoff CONTENTION =
      new Backoff(Duration.ofNanos(200_000), Duration.ofMillis(20));

  private final Sender sender;
  private final KeyCommands commands;
  private final Codec<V> codec;
  private final Executor callerCode;
  private final String key;
  private final byte[] keyBytes;
  private final @Nullable Duration ttl;
  private final Function<Optional<V>, ? extends V> function;
  private final Node node;
  private final CompletableFuture<V> result;
  private final long startNanos = System.nanoTime();

  /** An item as it was read. A lease has a cas but no value. */
  private record Seen(Optional<byte[]> value, long cas, Duration nextTtl) {}

  /** A null {@code ttl} keeps the item's own. The function and codec run on {@code callerCode}. */
  public UpdateOperation(
      Sender sender,
      Codec<V> codec,
      Executor callerCode,
      String key,
      @Nullable Duration ttl,
      Function<Optional<V>, ? extends V> function) {
    this.sender = sender;
    this.commands = new KeyCommands(sender);
    this.codec = codec;
    this.callerCode = callerCode;
    this.key = key;
    this.keyBytes = Keys.encode(key);
    this.ttl = ttl;
    this.function = requireNonNull(function, "function");
    this.node = sender.cluster().nodeOf(keyBytes);
    this.result = sender.cluster().newLongOperation(node);
  }

  public CompletableFuture<V> start() {
    attempt(0);
    return result;
  }

  private void attempt(int retries) {
    if (!result.isDone()) {
      Futures.whenDone(read(), callerCode, result, seen -> write(seen, retries));
    }
  }

  private CompletableFuture<Optional<Seen>> read() {
    Duration newTtl = ttl;
    if (newTtl == null) {
      return sender
          .send(node, MetaRequests.get(keyBytes))
          .thenApply(item -> item.map(UpdateOperation::keepingTtl));
    }
    Request<Optional<Seen>> request =
        new GetRequest<>(
            "gets",
            keyBytes,
            item ->
                Optional.of(new Seen(Lease.visibleData(item), item.cas().orElseThrow(), newTtl)));
    return sender.send(node, request);
  }

  private static Seen keepingTtl(MetaRequests.Item item) {
    if (item.isLease()) {
      return new Seen(Optional.empty(), item.cas(), Cache.NO_EXPIRY);
    }
    Duration left =
        item.secondsLeft() < 0 ? Cache.NO_EXPIRY : Duration.ofSeconds(item.secondsLeft());
    return new Seen(Optional.of(item.data()), item.cas(), left);
  }

  private void write(Optional<Seen> seen, int retries) {
    if (result.isDone()) {
      return;
    }
    V value = function.apply(seen.flatMap(Seen::value).map(codec::decode));
    byte[] bytes = codec.encode(requireNonNull(value, "The update function returned null."));
    CompletableFuture<Boolean> stored =
        seen.isPresent()
            ? commands
                .cas(key, bytes, seen.get().nextTtl(), seen.get().cas())
                .thenApply(outcome -> outcome == CasResult.STORED)
            : commands.add(key, bytes, ttl == null ? Cache.NO_EXPIRY : ttl);
    Futures.whenDone(
        stored,
        Futures.IN_PLACE,
        result,
        won -> {
          if (won) {
            result.complete(value);
          } else {
            retryLater(retries);
          }
        });
  }

  private void retryLater(int retries) {
    if (System.nanoTime() - startNanos > sender.timeout().toNanos()) {
      String problem =
          "other writers got in first on all %d tries within %d ms"
              .formatted(retries + 1, sender.timeout().toMillis());
      throw new OperationTimeoutException(node.name(), problem, false);
    }
    sender.cluster().schedule(node, CONTENTION.delayNanos(retries), () -> attempt(retries + 1));
  }
}
