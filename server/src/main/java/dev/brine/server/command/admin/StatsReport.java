package dev.brine.server.command.admin;

import dev.brine.protocol.KeyEscaping;
import dev.brine.protocol.Limits;
import dev.brine.server.command.Counter;
import dev.brine.server.command.HotKeys;
import dev.brine.server.command.Service;
import dev.brine.server.command.Session;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.CacheStats.Figure;
import dev.brine.server.table.TableSummary;
import java.time.Duration;
import java.util.EnumMap;
import java.util.LinkedHashMap;
import java.util.Locale;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** The rows of each {@code stats} reply. Names are memcached's wherever it has the same figure. */
final class StatsReport {
  private final Service service;
  private final Map<String, Object> rows = new LinkedHashMap<>();

  private StatsReport(Service service) {
    this.service = service;
  }

  /** The rows of a group, or null if there is no such group. */
  static @Nullable Map<String, Object> of(String group, Service service) {
    StatsReport report = new StatsReport(service);
    switch (group) {
      case "" -> report.general();
      case "settings" -> report.settings();
      case "items" -> report.items();
      case "slabs" -> report.slabs();
      case "sizes" -> report.rows.put("sizes_status", "disabled");
      case "conns" -> report.connections();
      case "tables" -> report.tables();
      case "hotkeys" -> report.hotKeys();
      // As the binary protocol asks for them.
      case "detail on", "detail off" -> service.observer.setDetail(group.endsWith("on"));
      case "detail dump" -> report.detail();
      default -> {
        return service.observer.stats(group);
      }
    }
    return report.rows;
  }

  private void general() {
    ProcessTimes times = ProcessTimes.read();
    rows.put("pid", ProcessHandle.current().pid());
    rows.put("uptime", service.clock.millis() / 1000);
    rows.put("time", service.clock.unixMillis() / 1000);
    rows.put("version", Limits.PROTOCOL_VERSION);
    rows.put("brine_version", service.settings.brineVersion());
    rows.put("pointer_size", Long.SIZE);
    rows.put("rusage_user", seconds(times.user()));
    rows.put("rusage_system", seconds(times.system()));
    rows.put("threads", service.settings.threads());
    rows.put("max_connections", service.settings.maxConnections());
    rows.put("curr_connections", service.openConnections());
    rows.put("connection_structures", service.openConnections());
    rows.put("accepting_conns", 1);
    rows.put("buffer_bytes", service.host.bufferedBytes());
    rows.put("transit_bytes", service.transit.usedBytes() + service.appends.usedBytes());
    Map<Counter, Long> counts = new EnumMap<>(Counter.class);
    for (Counter counter : Counter.values()) {
      counts.put(counter, service.sinceReset(counter));
    }
    rows.put("cmd_get", sum(counts, Counter.GET_HITS, Counter.GET_MISSES));
    rows.put("cmd_touch", sum(counts, Counter.TOUCH_HITS, Counter.TOUCH_MISSES));
    counts.put(
        Counter.CMD_SET,
        sum(counts, Counter.CMD_SET, Counter.CAS_HITS, Counter.CAS_MISSES, Counter.CAS_BADVAL));
    counts.forEach((counter, count) -> rows.put(counter.statName(), count));
    memory(service.cache.stats());
  }

  private static long sum(Map<Counter, Long> counts, Counter... parts) {
    return Stream.of(parts).mapToLong(part -> counts.getOrDefault(part, 0L)).sum();
  }

  private void memory(CacheStats stats) {
    rows.put("limit_maxbytes", stats.get(Figure.LIMIT_BYTES));
    rows.put("bytes", stats.get(Figure.LIVE_BYTES));
    rows.put("reclaimable_bytes", stats.get(Figure.RECLAIMABLE_BYTES));
    rows.put("hash_bytes", stats.get(Figure.TABLE_BYTES));
    rows.put("policy_bytes", stats.get(Figure.POLICY_BYTES));
    rows.put("ordered_index_bytes", stats.get(Figure.ORDERED_INDEX_BYTES));
    rows.put("free_bytes", stats.get(Figure.FREE_BYTES));
    TableSummary tables = TableSummary.of(service.cache.indexStats());
    rows.put("hash_power_level", Long.SIZE - Long.numberOfLeadingZeros(tables.slots() - 1));
    rows.put("hash_is_expanding", tables.rebuilding() > 0 ? 1 : 0);
    rows.put("curr_items", stats.get(Figure.ITEMS));
    rows.put("total_items", stats.get(Figure.ITEMS_STORED));
    rows.put("evictions", stats.get(Figure.EVICTIONS));
    rows.put("evicted_unfetched", stats.get(Figure.EVICTED_UNFETCHED));
    rows.put("evicted_time", stats.get(Figure.EVICTED_IDLE_SECONDS));
    rows.put("evicted_fresh", stats.get(Figure.EVICTED_FRESH));
    rows.put("fresh_seconds", stats.get(Figure.FRESH_SECONDS));
    rows.put("reclaimed", stats.get(Figure.RECLAIMED));
    rows.put("expired_unfetched", stats.get(Figure.EXPIRED_UNFETCHED));
    rows.put("items_moved", stats.get(Figure.ITEMS_MOVED));
    rows.put("reclaim_steps", stats.get(Figure.RECLAIM_STEPS));
    rows.put("pending_prefixes", stats.get(Figure.PENDING_PREFIXES));
  }

  private void settings() {
    rows.put("maxbytes", service.cache.stats().get(Figure.LIMIT_BYTES));
    rows.put("verbosity", service.verbosity());
    rows.putAll(service.settings.reported());
    rows.putAll(service.observer.settings());
  }

  private void items() {
    CacheStats stats = service.cache.stats();
    if (stats.get(Figure.ITEMS) > 0) {
      String prefix = "items:" + Listings.ONLY_CLASS + ":";
      rows.put(prefix + "number", stats.get(Figure.ITEMS));
      rows.put(prefix + "age", stats.get(Figure.OLDEST_IDLE_SECONDS));
      rows.put(prefix + "mem_requested", stats.get(Figure.LIVE_BYTES));
      rows.put(prefix + "evicted", stats.get(Figure.EVICTIONS));
      rows.put(prefix + "evicted_nonzero", stats.get(Figure.EVICTED_WITH_EXPIRY));
      rows.put(prefix + "evicted_time", stats.get(Figure.EVICTED_IDLE_SECONDS));
      rows.put(prefix + "outofmemory", service.sinceReset(Counter.STORE_NO_MEMORY));
      rows.put(prefix + "reclaimed", stats.get(Figure.RECLAIMED));
      rows.put(prefix + "expired_unfetched", stats.get(Figure.EXPIRED_UNFETCHED));
      rows.put(prefix + "evicted_unfetched", stats.get(Figure.EVICTED_UNFETCHED));
    }
  }

  private void slabs() {
    CacheStats stats = service.cache.stats();
    long items = stats.get(Figure.ITEMS);
    long taken = stats.get(Figure.LIVE_BYTES) + stats.get(Figure.RECLAIMABLE_BYTES);
    if (items > 0) {
      // Tools expect chunks in pages of 1 MiB, so a chunk is the mean item.
      String prefix = Listings.ONLY_CLASS + ":";
      long chunkBytes = stats.get(Figure.LIVE_BYTES) / items;
      long freeChunks = stats.get(Figure.FREE_BYTES) / chunkBytes;
      rows.put(prefix + "chunk_size", chunkBytes);
      rows.put(prefix + "chunks_per_page", Math.max(1, (1 << 20) / chunkBytes));
      rows.put(prefix + "total_pages", (taken >> 20) + 1);
      rows.put(prefix + "total_chunks", items + freeChunks);
      rows.put(prefix + "used_chunks", items);
      rows.put(prefix + "free_chunks", freeChunks);
      rows.put(prefix + "free_chunks_end", freeChunks);
      Stream.of(
              Counter.GET_HITS,
              Counter.CMD_SET,
              Counter.DELETE_HITS,
              Counter.INCR_HITS,
              Counter.DECR_HITS,
              Counter.CAS_HITS,
              Counter.CAS_BADVAL,
              Counter.TOUCH_HITS)
          .forEach(counter -> rows.put(prefix + counter.statName(), service.sinceReset(counter)));
    }
    rows.put("active_slabs", items > 0 ? 1 : 0);
    rows.put("total_malloced", taken);
  }

  private void connections() {
    int id = 0;
    for (String address : service.host.listenAddresses()) {
      rows.put(++id + ":addr", address);
      rows.put(id + ":state", "conn_listening");
    }
    long now = service.clock.millis();
    for (Session session : service.sessions()) {
      long idleSeconds = Math.max(0, now - session.lastRequestMillis) / 1000;
      rows.put(session.id + ":addr", session.peer.address());
      rows.put(session.id + ":listen_addr", session.peer.listenAddress());
      rows.put(session.id + ":state", session.stateName());
      rows.put(session.id + ":secs_since_last_cmd", idleSeconds);
    }
  }

  private void tables() {
    TableSummary tables = TableSummary.of(service.cache.indexStats());
    rows.put("table", service.settings.reported().getOrDefault("table", "unknown"));
    rows.put("hash", service.settings.reported().getOrDefault("hash_algorithm", "unknown"));
    rows.put("shards", tables.shards());
    rows.put("items", tables.items());
    rows.put("slots", tables.slots());
    rows.put("load", decimal((double) tables.items() / Math.max(1, tables.slots())));
    rows.put("tombstones", tables.tombstones());
    rows.put("mean_probe", decimal(tables.meanProbes()));
    rows.put("longest_probe", tables.longestProbe());
    rows.put("resizes", tables.resizes());
    rows.put("purges", tables.purges());
    rows.put("reseeds", tables.reseeds());
    rows.put("shards_rebuilding", tables.rebuilding());
    rows.put("shards_on_siphash", tables.onSipHash());
    rows.put("shard_items_min", tables.fewestItems());
    rows.put("shard_items_max", tables.mostItems());
    rows.put("shard_balance", decimal(tables.balance()));
  }

  private void detail() {
    rows.put(
        "detailed",
        service.observer.detail().stream()
            .collect(Collectors.joining("\r\n", "", "\r\nEND\r\n"))
            .stripLeading());
  }

  private void hotKeys() {
    for (HotKeys.Rate rate : service.hotKeys.hottest(service.clock.millis())) {
      rows.put(KeyEscaping.escape(rate.key().toBytes()), rate.perSecond());
    }
  }

  private static String seconds(Duration time) {
    return String.format(Locale.ROOT, "%d.%06d", time.toSeconds(), time.toNanosPart() / 1000);
  }

  private static String decimal(double value) {
    return String.format(Locale.ROOT, "%.3f", value);
  }
}
