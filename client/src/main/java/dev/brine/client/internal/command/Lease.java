package dev.brine.client.internal.command;

import dev.brine.client.FlaggedCodec.Encoded;
import dev.brine.client.internal.net.Node;
import java.time.Duration;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.LongFunction;

/**
 * The sole right to load one key. It is a short-lived item under that very key, so any write or
 * delete of the key cancels it, and a value loaded before that write is never stored.
 *
 * <p>Reserved client flags mark the item, and plain reads take it for a miss. The stand-in that
 * {@code mg N} makes has no such mark: they would return it as an empty value. A lease that
 * replaces an old item carries that item's value, for the callers who wait.
 *
 * <p>The holder renews it while the loader runs. So it can be short, which frees the key soon after
 * the holder dies, and still outlast a slow loader. Every write names the cas of the one before.
 */
@SuppressWarnings("FutureReturnValueIgnored") // A failed renewal is remembered in the chain.
final class Lease {
  static final int SECONDS = 3;

  /** A server's clock ticks in seconds, so a lease is sure to last only SECONDS - 1. */
  private static final long RENEWAL_NANOS = TimeUnit.MILLISECONDS.toNanos(600);

  private final Sender sender;
  private final Node node;
  private final byte[] key;
  private final Optional<Encoded> oldValue;
  private final long servableNanos;
  private final long startNanos = System.nanoTime();

  /** The lease's cas after the last write, or empty once the lease is lost or given up. */
  private final AtomicReference<CompletableFuture<OptionalLong>> cas =
      new AtomicReference<>(lost());

  private volatile boolean ended;

  private volatile OptionalLong lastWrittenCas = OptionalLong.empty();

  /** The lease carries {@code oldValue} for {@code servableNanos}, to the next renewal. */
  Lease(Sender sender, Node node, byte[] key, Optional<Encoded> oldValue, long servableNanos) {
    this.sender = sender;
    this.node = node;
    this.key = key;
    this.oldValue = oldValue;
    this.servableNanos = servableNanos;
  }

  boolean wasLastWrittenAs(long seenCas) {
    return lastWrittenCas.equals(OptionalLong.of(seenCas));
  }

  /** Tries to put the lease in place of the item that was seen, or of none. */
  CompletableFuture<Boolean> claim(Optional<Item> seen) {
    CompletableFuture<OptionalLong> claimed =
        write(seen.map(item -> MetaRequests.ifUnchanged(item.cas())).orElse(" ME"));
    cas.set(claimed);
    return claimed.thenApply(OptionalLong::isPresent);
  }

  /** Renews the lease until it ends or the load timeout has passed. */
  void keepAlive() {
    scheduleRenewal(System.nanoTime() + sender.loadTimeout().toNanos());
  }

  /** Replaces the lease, if it still stands, with the loaded value. */
  CompletableFuture<?> fill(Encoded value, Duration ttl) {
    ended = true;
    int exptime = Exptime.of(ttl);
    return next(
        held ->
            sender.send(
                node, MetaRequests.set(key, value, exptime, MetaRequests.ifUnchanged(held))));
  }

  /** Lets the next caller load at once. An old value stays, as stale, while the lease would. */
  CompletableFuture<?> release() {
    ended = true;
    String mode = servableValue().isPresent() ? " I" : "";
    return next(
        held ->
            sender
                .send(node, MetaRequests.delete(key, MetaRequests.ifUnchanged(held) + mode))
                .thenCompose(reply -> lost()));
  }

  private void scheduleRenewal(long untilNanos) {
    sender.schedule(node, RENEWAL_NANOS, () -> renew(untilNanos));
  }

  private void renew(long untilNanos) {
    if (System.nanoTime() - untilNanos >= 0) {
      return;
    }
    next(held ->
            ended
                ? CompletableFuture.completedFuture(OptionalLong.of(held))
                : write(MetaRequests.ifUnchanged(held)))
        .whenComplete(
            (renewed, error) -> {
              if (!ended && (error != null || renewed.isPresent())) {
                scheduleRenewal(untilNanos);
              }
            });
  }

  private CompletableFuture<OptionalLong> write(String condition) {
    Encoded content = LeaseContent.carrying(servableValue());
    return sender
        .send(node, MetaRequests.set(key, content, SECONDS, condition))
        .thenApply(written -> lastWrittenCas = written);
  }

  private Optional<Encoded> servableValue() {
    return oldValue.filter(value -> System.nanoTime() - startNanos < servableNanos);
  }

  /**
   * Runs a write after the one before it, if the lease is still held. After a failed write the old
   * cas is kept: if that write was applied after all, the next one is merely refused.
   */
  private CompletableFuture<OptionalLong> next(
      LongFunction<CompletableFuture<OptionalLong>> write) {
    var after = new CompletableFuture<OptionalLong>();
    CompletableFuture<OptionalLong> before = cas.getAndSet(after);
    CompletableFuture<OptionalLong> outcome =
        before.thenCompose(held -> held.isPresent() ? write.apply(held.getAsLong()) : lost());
    outcome.exceptionallyCompose(error -> before).thenAccept(after::complete);
    return outcome;
  }

  private static CompletableFuture<OptionalLong> lost() {
    return CompletableFuture.completedFuture(OptionalLong.empty());
  }
}
