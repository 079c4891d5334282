package dev.brine.client.internal;

import static dev.brine.client.internal.Blocking.await;

import dev.brine.client.AsyncBrineClient;
import dev.brine.client.BrineClient;
import dev.brine.client.Cache;
import dev.brine.client.Codec;
import dev.brine.client.HotKey;
import dev.brine.client.NodeState;
import dev.brine.client.PartialResult;
import dev.brine.client.ReadThroughBuilder;
import dev.brine.client.ScanPage;
import dev.brine.client.internal.command.ClusterCommands;
import dev.brine.client.internal.command.Sender;
import dev.brine.client.internal.net.NodeAddress;
import dev.brine.client.internal.readthrough.ViewBuilder;
import java.time.Duration;
import java.util.Collection;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executor;
import org.jspecify.annotations.Nullable;

/** The blocking view of bytes, with the operations on all nodes. */
public final class BlockingClient extends BlockingCache<byte[]> implements BrineClient {
  private final Sender sender;
  private final ClusterCommands everyNode;
  private final @Nullable Executor callbacks;
  private final boolean isView;

  public BlockingClient(Sender sender, @Nullable Executor callbacks) {
    this(sender, callbacks, /* isView= */ false);
  }

  private BlockingClient(Sender sender, @Nullable Executor callbacks, boolean isView) {
    super(sender, Codec.bytes(), callbacks, new FutureClient(sender, callbacks));
    this.sender = sender;
    this.everyNode = new ClusterCommands(sender);
    this.callbacks = callbacks;
    this.isView = isView;
  }

  @Override
  public <V> Cache<V> withCodec(Codec<V> codec) {
    return new BlockingCache<>(sender, codec, callbacks);
  }

  @Override
  public <V> ReadThroughBuilder<V> readThrough(String namespace, Codec<V> codec, Duration ttl) {
    return new ViewBuilder<>(sender, namespace, codec, ttl);
  }

  @Override
  public void setServers(Collection<String> servers) {
    sender.cluster().setServers(NodeAddress.parseAll(servers));
  }

  @Override
  public Map<String, NodeState> nodes() {
    var states = new LinkedHashMap<String, NodeState>();
    sender.cluster().nodes().forEach(node -> states.put(node.name(), node.state()));
    // A node may have left since the list was read.
    states.values().removeIf(NodeState.REMOVED::equals);
    return Collections.unmodifiableMap(states);
  }

  @Override
  public void flushAll() {
    await(everyNode::flushAll);
  }

  @Override
  public PartialResult<Map<String, String>> stats() {
    return await(everyNode::stats);
  }

  @Override
  public void flushPrefix(String prefix) {
    await(() -> everyNode.flushPrefix(prefix));
  }

  @Override
  public ScanPage scan(String prefix, int limit) {
    return await(() -> everyNode.scan(prefix, limit, Optional.empty()));
  }

  @Override
  public ScanPage scan(String prefix, int limit, String cursor) {
    return await(() -> everyNode.scan(prefix, limit, Optional.of(cursor)));
  }

  @Override
  public List<HotKey> hotKeys() {
    return await(everyNode::hotKeys);
  }

  @Override
  public BrineClient withTimeout(Duration timeout) {
    return new BlockingClient(sender.withTimeout(timeout), callbacks, /* isView= */ true);
  }

  @Override
  public AsyncBrineClient async() {
    return (AsyncBrineClient) super.async();
  }

  @Override
  public void close() {
    if (!isView) {
      sender.cluster().close();
    }
  }
}
