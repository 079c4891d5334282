package dev.brine.client.internal.command;

import static java.util.Objects.requireNonNull;

import dev.brine.client.Cache;
import dev.brine.client.CasResult;
import dev.brine.client.FlaggedCodec.Encoded;
import dev.brine.client.OperationTimeoutException;
import dev.brine.client.internal.command.LeaseWait.Holder;
import dev.brine.client.internal.net.Backoff;
import dev.brine.client.internal.net.Cluster;
import dev.brine.client.internal.net.Node;
import java.lang.System.Logger.Level;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One call of {@code update}: waits for its turn, reads, applies the function, and writes if the
 * item is unchanged. It goes round again only after a write that the server has plainly refused.
 */
@SuppressWarnings("FutureReturnValueIgnored") // Every outcome is passed to the result.
public final class UpdateOperation<V> {
  private static final Backoff CONTENTION =
      new Backoff(Duration.ofNanos(200_000), Duration.ofMillis(20));

  private final Sender sender;
  private final KeyCommands commands;
  private final Coder<V> coder;
  private final Executor callerCode;
  private final String key;
  private final byte[] keyBytes;
  private final @Nullable Duration ttl;
  private final Function<Optional<V>, ? extends V> function;
  private final Node node;
  private final CompletableFuture<V> result;
  private final LeaseWait leaseWait;
  private volatile CompletableFuture<Void> turn = new CompletableFuture<>();
  private long contendingSinceNanos = System.nanoTime();

  /** An item as it was read. A lease has a cas but no value. */
  private record Seen(Optional<Encoded> value, long cas, Duration nextTtl, boolean stale) {}

  /** A null {@code ttl} keeps the item's own. The function and codec run on {@code callerCode}. */
  public UpdateOperation(
      Sender sender,
      Coder<V> coder,
      Executor callerCode,
      String key,
      @Nullable Duration ttl,
      Function<Optional<V>, ? extends V> function) {
    this.sender = sender;
    this.coder = coder;
    this.callerCode = callerCode;
    this.key = key;
    this.keyBytes = Keys.encode(key);
    this.ttl = ttl;
    this.function = requireNonNull(function, "function");
    this.node = sender.cluster().nodeOf(keyBytes);
    // A cas means nothing to another node, so all steps go to this one even if the key moves.
    this.commands = new KeyCommands(sender, node);
    this.result = sender.cluster().newLongOperation(node);
    this.leaseWait = new LeaseWait(sender, node, keyBytes, result);
  }

  public CompletableFuture<V> start() {
    result.whenComplete((value, error) -> turn.complete(null));
    queueUp(0);
    return result;
  }

  private void queueUp(int retries) {
    turn = new CompletableFuture<>();
    if (!result.isDone()) {
      sender.updates().join(sender, node, key, nanosLeft(), turn, () -> attempt(retries));
    }
  }

  private void attempt(int retries) {
    if (result.isDone()) {
      return;
    }
    if (ttl == null) {
      Futures.whenDone(
          MetaRequests.read(sender, node, keyBytes),
          callerCode,
          result,
          item -> writeUnlessLoading(item, retries));
    } else {
      Futures.whenDone(readClassic(ttl), callerCode, result, seen -> write(seen, retries));
    }
  }

  private CompletableFuture<Optional<Seen>> readClassic(Duration newTtl) {
    return commands.retrieve(
        "gets",
        key,
        item ->
            Optional.of(
                new Seen(LeaseContent.unlessLease(item), item.cas().orElseThrow(), newTtl, false)));
  }

  /** A lease does not tell the TTL that the item had or will get, so it is waited out. */
  private void writeUnlessLoading(Optional<Item> item, int retries) {
    if (item.isPresent() && item.get().isLease() && leaseWait.holderOf(item.get()) != Holder.GONE) {
      turn.complete(null);
      leaseWait.pollLater(
          leaseWait.localLoadOf(item.get()),
          () -> {
            contendingSinceNanos = System.nanoTime();
            queueUp(0);
          });
    } else {
      write(item.map(UpdateOperation::keepingTtl), retries);
    }
  }

  private static Seen keepingTtl(Item item) {
    if (item.isLease()) {
      return new Seen(Optional.empty(), item.cas(), Cache.NO_EXPIRY, false);
    }
    Duration left =
        item.secondsLeft() < 0 ? Cache.NO_EXPIRY : Duration.ofSeconds(item.secondsLeft());
    return new Seen(Optional.of(item.content()), item.cas(), left, item.stale());
  }

  private void write(Optional<Seen> seen, int retries) {
    if (result.isDone()) {
      return;
    }
    Optional<Encoded> old = seen.flatMap(Seen::value);
    V value =
        requireNonNull(function.apply(coder.value(old)), "The update function returned null.");
    Encoded encoded = coder.encode(value, old.map(Encoded::flags).orElse(0));
    CompletableFuture<Boolean> stored =
        seen.isPresent()
            ? commands
                .cas(key, encoded, seen.get().nextTtl(), seen.get().cas())
                .thenApply(outcome -> outcome == CasResult.STORED)
            : commands.add(key, encoded, ttl == null ? Cache.NO_EXPIRY : ttl);
    // The next update's read will follow this write on the connection, so it need not wait.
    turn.complete(null);
    Futures.whenDone(
        seen.isPresent() && seen.get().stale() ? keepingStale(stored) : stored,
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

  /**
   * No command both checks the cas and stores as stale, so the mark follows the write. It names no
   * cas, since another update may have built on this one meanwhile, and it also follows a failed
   * write, which may have been applied. A needless mark costs only a reload.
   */
  private CompletableFuture<Boolean> keepingStale(CompletableFuture<Boolean> stored) {
    return stored
        .exceptionally(error -> true)
        .thenCompose(mayHaveWon -> mayHaveWon ? markStale().thenCompose(done -> stored) : stored);
  }

  /** Never fails, or the caller might repeat an update that was applied. */
  private CompletableFuture<Boolean> markStale() {
    return commands
        .markStale(key)
        .exceptionally(
            error -> {
              String problem = Futures.unwrap(error).getMessage();
              Cluster.LOG.log(
                  Level.WARNING, "An updated item may have lost its stale mark: {0}", problem);
              return false;
            });
  }

  private void retryLater(int retries) {
    if (nanosLeft() < 0) {
      String problem =
          "other writers got in first on all %d tries within %d ms"
              .formatted(retries + 1, sender.timeout().toMillis());
      throw new OperationTimeoutException(node.name(), problem, false);
    }
    sender.schedule(node, CONTENTION.delayNanos(retries), () -> queueUp(retries + 1));
  }

  private long nanosLeft() {
    return sender.timeout().toNanos() - (System.nanoTime() - contendingSinceNanos);
  }
}
