package dev.brine.spring;

import dev.brine.client.ClientListener;
import dev.brine.client.NodeState;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.Gauge;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.Tags;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.MeterBinder;
import io.micrometer.core.instrument.binder.cache.CacheMeterBinder;
import io.micrometer.core.instrument.composite.CompositeMeterRegistry;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;

/** The client's and the caches' meters. None names a node, since those may come and go for ever. */
final class BrineMeters implements ClientListener, MeterBinder {
  /** Stands in for the application's registry, which may be made after the client. */
  private final CompositeMeterRegistry meters = new CompositeMeterRegistry();

  private final Map<String, NodeState> nodes = new ConcurrentHashMap<>();
  private final Map<Kind, Timer> timers = new ConcurrentHashMap<>();
  private final Counter hits = meters.counter("brine.keys.read", "result", "hit");
  private final Counter misses = meters.counter("brine.keys.read", "result", "miss");

  private record Kind(String operation, String exception) {}

  BrineMeters() {
    for (NodeState state : List.of(NodeState.UP, NodeState.DOWN)) {
      Gauge.builder("brine.nodes", () -> Collections.frequency(nodes.values(), state))
          .tag("state", state.name().toLowerCase(Locale.ROOT))
          .register(meters);
    }
  }

  @Override
  public void bindTo(MeterRegistry registry) {
    meters.add(registry);
  }

  @Override
  public void onOperation(Operation operation) {
    Throwable failure = operation.failure();
    String exception = failure == null ? "none" : failure.getClass().getSimpleName();
    timers
        .computeIfAbsent(
            new Kind(operation.name(), exception),
            kind ->
                meters.timer(
                    "brine.operations",
                    "operation",
                    kind.operation(),
                    "exception",
                    kind.exception()))
        .record(operation.duration());
    hits.increment(operation.hits());
    misses.increment(operation.misses());
  }

  @Override
  public void onNodeState(String node, NodeState state) {
    nodes.compute(node, (name, old) -> state == NodeState.REMOVED ? null : state);
  }

  /** Uses the names and tags that Spring Boot gives every other cache's meters. */
  void watch(String managerName, BrineCache cache) {
    Tags tags = Tags.of("cache.manager", managerName, "name", cache.getName());
    BrineCache.Counts counts = cache.counts();
    new CacheMeterBinder<BrineCache>(cache, cache.getName(), tags) {
      @Override
      protected @Nullable Long size() {
        return null;
      }

      @Override
      protected long hitCount() {
        return counts.hits().sum();
      }

      @Override
      protected Long missCount() {
        return counts.misses().sum();
      }

      @Override
      protected @Nullable Long evictionCount() {
        return null;
      }

      @Override
      protected long putCount() {
        return counts.puts().sum();
      }

      @Override
      protected void bindImplementationSpecificMetrics(MeterRegistry registry) {}
    }.bindTo(meters);
  }
}
