package dev.brine.client.internal.command;

import static java.util.Objects.requireNonNull;

import dev.brine.client.ClientClosedException;
import dev.brine.client.ConnectionException;
import dev.brine.client.OverloadedException;
import dev.brine.client.internal.net.Backoff;
import dev.brine.client.internal.net.Node;
import dev.brine.client.internal.net.Request;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * One node's part of {@code setAll} or {@code deleteAll}. It sends batches that leave half of the
 * node's queue to other callers, and waits when they have filled it. Its steps never overlap.
 */
final class BulkWrite {
  private static final int MAX_BATCH = 1024;
  private static final Backoff NO_ROOM = new Backoff(Duration.ofMillis(1), Duration.ofMillis(20));

  private final Sender sender;
  private final Node node;
  private final Function<byte[], Request<?>> requestOf;
  private final Deque<byte[]> unsent = new ArrayDeque<>();
  private final CompletableFuture<Void> result;
  private long movedAtNanos = System.nanoTime();
  private int waits;
  private @Nullable OverloadedException lastRefusal;
  private @Nullable RuntimeException firstFailure;

  /** A command and the key that decides its node. */
  @SuppressWarnings("ArrayRecordComponent") // Never compared.
  record Write(byte[] key, byte[] wire) {}

  private BulkWrite(Sender sender, Node node, Function<byte[], Request<?>> requestOf) {
    this.sender = sender;
    this.node = node;
    this.requestOf = requestOf;
    this.result = sender.cluster().newLongOperation(node);
  }

  /** Tries every write, and then fails if any did. */
  static CompletableFuture<Void> start(
      Sender sender, List<Write> writes, Function<byte[], Request<?>> requestOf) {
    var parts = new LinkedHashMap<Node, BulkWrite>();
    for (Write write : writes) {
      parts
          .computeIfAbsent(
              sender.cluster().nodeOf(write.key()), node -> new BulkWrite(sender, node, requestOf))
          .unsent
          .add(write.wire());
    }
    parts.values().forEach(BulkWrite::sendBatch);
    return Futures.allOrFirstFailure(parts.values().stream().map(part -> part.result).toList());
  }

  private void sendBatch() {
    var batch = new ArrayList<byte[]>();
    var replies = new ArrayList<CompletableFuture<?>>();
    do {
      byte[] wire = unsent.remove();
      batch.add(wire);
      replies.add(sender.send(node, requestOf.apply(wire)));
    } while (batch.size() < MAX_BATCH
        && !unsent.isEmpty()
        && node.hasSpareRoomFor(unsent.element().length));
    Futures.whenDone(
        Futures.afterAll(replies, () -> takeStock(batch, replies)),
        Futures.IN_PLACE,
        result,
        this::goOn);
  }

  /** Returns whether the node took any of the batch. */
  private boolean takeStock(List<byte[]> batch, List<CompletableFuture<?>> replies) {
    int refused = 0;
    for (int i = 0; i < batch.size(); i++) {
      try {
        Futures.valueOf(replies.get(i));
      } catch (OverloadedException e) {
        lastRefusal = e;
        unsent.add(batch.get(i));
        refused++;
      } catch (RuntimeException e) {
        if (e instanceof ClientClosedException
            || (e instanceof ConnectionException down && !down.outcomeUnknown())) {
          // The rest would fail in the same way.
          throw e;
        }
        firstFailure = firstFailure == null ? e : firstFailure;
      }
    }
    return refused < batch.size();
  }

  private void goOn(boolean moved) {
    if (unsent.isEmpty()) {
      if (firstFailure != null) {
        throw firstFailure;
      }
      result.complete(null);
    } else if (moved) {
      movedAtNanos = System.nanoTime();
      waits = 0;
      sender.schedule(node, 0, this::sendBatch);
    } else if (System.nanoTime() - movedAtNanos > sender.timeout().toNanos()) {
      throw requireNonNull(lastRefusal);
    } else {
      sender.schedule(node, NO_ROOM.delayNanos(waits++), this::sendBatch);
    }
  }
}
