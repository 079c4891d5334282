package dev.brine.client.internal;

import dev.brine.client.AsyncBrineClient;
import dev.brine.client.Codec;
import dev.brine.client.HotKey;
import dev.brine.client.PartialResult;
import dev.brine.client.ScanPage;
import dev.brine.client.internal.command.ClusterCommands;
import dev.brine.client.internal.command.Sender;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** The asynchronous view of bytes, with the operations on all nodes. */
final class FutureClient extends FutureCache<byte[]> implements AsyncBrineClient {
  private final ClusterCommands everyNode;

  FutureClient(Sender sender, @Nullable Executor callbacks) {
    super(sender, Codec.bytes(), callbacks);
    this.everyNode = new ClusterCommands(sender.forFutures());
  }

  /** Bytes need no decoding step, which saves a future on the hottest path. */
  @Override
  public CompletableFuture<Optional<byte[]>> get(String key) {
    return deliver(commands.getBytes(key));
  }

  @Override
  public CompletableFuture<Void> flushAll() {
    return deliver(everyNode.flushAll());
  }

  @Override
  public CompletableFuture<PartialResult<Map<String, String>>> stats() {
    return deliver(everyNode.stats());
  }

  @Override
  public CompletableFuture<Void> flushPrefix(String prefix) {
    return deliver(everyNode.flushPrefix(prefix));
  }

  @Override
  public CompletableFuture<ScanPage> scan(String prefix, int limit) {
    return deliver(everyNode.scan(prefix, limit, Optional.empty()));
  }

  @Override
  public CompletableFuture<ScanPage> scan(String prefix, int limit, String cursor) {
    return deliver(everyNode.scan(prefix, limit, Optional.of(cursor)));
  }

  @Override
  public CompletableFuture<List<HotKey>> hotKeys() {
    return deliver(everyNode.hotKeys());
  }
}
