package dev.brine.server.insight;

import dev.brine.protocol.request.Command;
import dev.brine.server.command.Observer;
import dev.brine.server.command.Totals;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Clock;
import dev.brine.server.store.engine.ShardedStore;
import io.prometheus.metrics.model.registry.Collector;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The watcher of one store: its sizing curve and its prefixes. */
public final class Insight implements Observer {
  private static final Curve NO_CURVE = new Curve(Curve.Status.OFF, List.of(), 0, 0, 0, 0, 0);

  private static final int LISTED_PREFIXES = 50;

  final ShardedStore store;
  private final Clock clock;
  private final Prefixes prefixes;
  private final PrefixCounts counts;
  private final @Nullable Sizing sizing;
  private volatile boolean hasDetail;

  /** A cache that evicts nothing has no size to choose by its hit ratio. */
  public Insight(ShardedStore store, Totals totals, Clock clock, char delimiter, boolean sizes) {
    this.store = store;
    this.clock = clock;
    this.prefixes = new Prefixes(delimiter);
    this.counts = new PrefixCounts(prefixes);
    this.sizing =
        sizes && store.config().evicts() ? new Sizing(store, totals, clock.millis()) : null;
    if (sizing != null) {
      store.sampler().add(sizing);
    }
  }

  @Override
  public boolean watchesRequests() {
    return hasDetail;
  }

  @Override
  public void onRequest(Command command, boolean missed, Key key) {
    counts.count(command, !missed, key);
  }

  @Override
  public void onFlush(Key prefix, long atMillis) {
    if (sizing != null) {
      sizing.onFlush(prefix, atMillis, clock.millis());
    }
  }

  @Override
  public void onReset() {
    counts.clear();
    if (sizing != null) {
      sizing.reset(clock.millis());
    }
  }

  Curve curve() {
    return sizing == null ? NO_CURVE : sizing.curve(clock.millis());
  }

  List<Prefixes.Usage> usage(int listed) {
    return prefixes.usage(store, listed);
  }

  @Override
  public @Nullable Map<String, Object> stats(String group) {
    if (!group.equals("prefixes")) {
      return group.equals("sizing") ? curve().rows() : null;
    }
    Map<String, Object> rows = new LinkedHashMap<>();
    for (Prefixes.Usage each : usage(LISTED_PREFIXES)) {
      rows.put(each.prefix() + ":items", each.items());
      rows.put(each.prefix() + ":bytes", each.bytes());
    }
    return rows;
  }

  @Override
  public Map<String, Object> settings() {
    return new TreeMap<>(
        Map.of(
            "stat_key_prefix", prefixes.delimiter(), "detail_enabled", hasDetail ? "yes" : "no"));
  }

  @Override
  public void setDetail(boolean on) {
    hasDetail = on;
  }

  @Override
  public List<String> detail() {
    return counts.lines();
  }

  /** The curve for Prometheus. It has no points while there is too little traffic. */
  public Collector collector() {
    return () -> {
      GaugeSnapshot.Builder gauge =
          GaugeSnapshot.builder()
              .name("brine_sizing_hit_ratio")
              .help("The hit ratio that recent traffic would get with so many times the memory");
      for (Curve.Point point : curve().points()) {
        gauge.dataPoint(
            GaugeSnapshot.GaugeDataPointSnapshot.builder()
                .labels(
                    Labels.of(
                        "factor",
                        BigDecimal.valueOf(point.factor()).stripTrailingZeros().toPlainString()))
                .value(point.hitRatio())
                .build());
      }
      return gauge.build();
    };
  }
}
