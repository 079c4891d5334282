package dev.brine.server.metrics;

import dev.brine.server.command.Counter;
import dev.brine.server.command.Host;
import dev.brine.server.command.Service;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.CacheStats.Figure;
import dev.brine.server.table.TableSummary;
import io.prometheus.metrics.model.registry.MultiCollector;
import io.prometheus.metrics.model.snapshots.CounterSnapshot;
import io.prometheus.metrics.model.snapshots.CounterSnapshot.CounterDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot;
import io.prometheus.metrics.model.snapshots.GaugeSnapshot.GaugeDataPointSnapshot;
import io.prometheus.metrics.model.snapshots.Labels;
import io.prometheus.metrics.model.snapshots.MetricSnapshot;
import io.prometheus.metrics.model.snapshots.MetricSnapshots;
import java.util.Map;

/** Reads the server's own counts at each scrape, so that metrics cost requests nothing. */
final class ServiceCollector implements MultiCollector {
  private final Service service;
  private final Host host;

  ServiceCollector(Service service, Host host) {
    this.service = service;
    this.host = host;
  }

  @Override
  public MetricSnapshots collect() {
    CacheStats stats = service.cache().stats();
    TableSummary tables = TableSummary.of(service.cache().indexStats());
    return MetricSnapshots.of(
        commands(),
        counter("connections", "Connections accepted", Counter.TOTAL_CONNECTIONS),
        counter(
            "connections_rejected",
            "Connections refused at the limit",
            Counter.REJECTED_CONNECTIONS),
        counter("connections_idle_closed", "Connections closed as idle", Counter.IDLE_KICKS),
        counter(
            "connections_shed",
            "Connections closed to keep the buffer budget",
            Counter.BUFFER_KICKS),
        counter("login_failures", "Wrong logins", Counter.AUTH_ERRORS),
        counter("read_bytes", "Bytes of requests", Counter.BYTES_READ),
        counter("written_bytes", "Bytes of replies", Counter.BYTES_WRITTEN),
        counter("evictions", "Live items evicted", stats.get(Figure.EVICTIONS)),
        counter("reclaimed_items", "Expired or flushed items removed", stats.get(Figure.RECLAIMED)),
        counter("table_resizes", "Tables grown or shrunk", tables.resizes()),
        counter("table_reseeds", "Hash seeds replaced after long probes", tables.reseeds()),
        gauge("open_connections", "Connections open now", service.openConnections()),
        gauge("connection_buffer_bytes", "Memory that connections hold", host.bufferedBytes()),
        gauge("items", "Items held", stats.get(Figure.ITEMS)),
        gauge(
            "evicted_idle_seconds",
            "How long the latest evicted item was unused",
            stats.get(Figure.EVICTED_IDLE_SECONDS)),
        gauge("memory_limit_bytes", "The limit on cache memory", stats.get(Figure.LIMIT_BYTES)),
        memory(stats),
        gauge("table_slots", "Slots in all tables", (double) tables.slots()),
        gauge("table_mean_probe_length", "Probes to find a present key", tables.meanProbes()),
        gauge(
            "table_longest_probe_length", "The longest search in any table", tables.longestProbe()),
        gauge("uptime_seconds", "Time since the start", service.clock().millis() / 1000.0));
  }

  private MetricSnapshot commands() {
    return CounterSnapshot.builder()
        .name("brine_commands")
        .help("Commands by kind and result. A multi-get counts once per key")
        .dataPoint(command("get", "hit", Counter.GET_HITS))
        .dataPoint(command("get", "miss", Counter.GET_MISSES))
        .dataPoint(command("set", "any", Counter.CMD_SET))
        .dataPoint(command("cas", "hit", Counter.CAS_HITS))
        .dataPoint(command("cas", "miss", Counter.CAS_MISSES))
        .dataPoint(command("cas", "changed", Counter.CAS_BADVAL))
        .dataPoint(command("delete", "hit", Counter.DELETE_HITS))
        .dataPoint(command("delete", "miss", Counter.DELETE_MISSES))
        .dataPoint(command("incr", "hit", Counter.INCR_HITS))
        .dataPoint(command("incr", "miss", Counter.INCR_MISSES))
        .dataPoint(command("decr", "hit", Counter.DECR_HITS))
        .dataPoint(command("decr", "miss", Counter.DECR_MISSES))
        .dataPoint(command("touch", "hit", Counter.TOUCH_HITS))
        .dataPoint(command("touch", "miss", Counter.TOUCH_MISSES))
        .dataPoint(command("flush", "any", Counter.CMD_FLUSH))
        .build();
  }

  private CounterDataPointSnapshot command(String command, String result, Counter counter) {
    return CounterDataPointSnapshot.builder()
        .labels(Labels.of("command", command, "result", result))
        .value((double) service.total(counter))
        .build();
  }

  private static MetricSnapshot memory(CacheStats stats) {
    GaugeSnapshot.Builder memory =
        GaugeSnapshot.builder().name("brine_memory_bytes").help("Cache memory by use");
    Map.of(
            "live", Figure.LIVE_BYTES,
            "reclaimable", Figure.RECLAIMABLE_BYTES,
            "tables", Figure.TABLE_BYTES,
            "policy", Figure.POLICY_BYTES,
            "ordered_index", Figure.ORDERED_INDEX_BYTES,
            "free", Figure.FREE_BYTES)
        .forEach(
            (use, figure) ->
                memory.dataPoint(point(Labels.of("use", use), (double) stats.get(figure))));
    return memory.build();
  }

  private MetricSnapshot counter(String name, String help, Counter counter) {
    return counter(name, help, service.total(counter));
  }

  private static MetricSnapshot counter(String name, String help, long value) {
    CounterDataPointSnapshot point =
        CounterDataPointSnapshot.builder().value((double) value).build();
    return CounterSnapshot.builder().name("brine_" + name).help(help).dataPoint(point).build();
  }

  private static MetricSnapshot gauge(String name, String help, Number value) {
    GaugeDataPointSnapshot point = point(Labels.EMPTY, value.doubleValue());
    return GaugeSnapshot.builder().name("brine_" + name).help(help).dataPoint(point).build();
  }

  private static GaugeDataPointSnapshot point(Labels labels, double value) {
    return GaugeDataPointSnapshot.builder().labels(labels).value(value).build();
  }
}
