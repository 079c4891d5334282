package dev.brine.server.insight;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import dev.brine.protocol.KeyEscaping;
import dev.brine.server.command.Service;
import dev.brine.server.store.CacheStats;
import dev.brine.server.store.CacheStats.Figure;
import dev.brine.server.store.StoreConfig;
import dev.brine.server.table.IndexStats;
import dev.brine.server.table.TableKind;
import dev.brine.server.table.TableSummary;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.function.DoubleFunction;
import java.util.stream.DoubleStream;

/** One page on the state of the cache. It has no script, and needs no other file. */
public final class StatusPage implements AutoCloseable {
  private static final String HEAD = resource("status.html");
  private static final int LISTED_KEYS = 10;
  private static final int FEWEST_STEPS = 12;

  private final Service service;
  private final Insight insight;
  private final boolean showsKeys;
  private final Timeline timeline;
  private final ScheduledExecutorService timer =
      Executors.newSingleThreadScheduledExecutor(task -> new Thread(task, "brine-status"));

  @SuppressWarnings(
      "FutureReturnValueIgnored") // It fails only with the store, which says so itself.
  public StatusPage(Service service, Insight insight, boolean showsKeys) {
    this.service = service;
    this.insight = insight;
    this.showsKeys = showsKeys;
    this.timeline = new Timeline(service);
    timer.scheduleAtFixedRate(timeline::step, 1, Timeline.STEP_SECONDS, TimeUnit.SECONDS);
  }

  public String render() {
    Html page = new Html();
    CacheStats stats = service.cache.stats();
    page.add(
        "<header><h1>Brine</h1><p>%s · up %s · %s items · %s connections</p></header><main>",
        service.settings.brineVersion(),
        duration(service.clock.millis() / 1000),
        count(stats.get(Figure.ITEMS)),
        count(service.openConnections()));
    service
        .host
        .ailment()
        .ifPresent(ailment -> page.add("<p class=\"alarm\">Unhealthy: %s.</p>", ailment));
    traffic(page);
    sizing(page, insight.curve());
    memory(page, stats);
    promise(page, stats);
    tables(page, service.cache.indexStats());
    if (showsKeys) {
      prefixes(page);
      hotKeys(page);
    }
    return HEAD + page.add("</main>");
  }

  private void traffic(Html page) {
    List<Timeline.Step> steps = timeline.steps();
    page.add("<section class=\"trends\">");
    trend(
        page,
        "Requests a second",
        steps.stream().mapToDouble(Timeline.Step::requestsPerSecond),
        StatusPage::count);
    trend(
        page,
        "Hit ratio",
        steps.stream().mapToDouble(Timeline.Step::hitRatio),
        StatusPage::percent);
    trend(
        page,
        "Evictions a second",
        steps.stream().mapToDouble(Timeline.Step::evictionsPerSecond),
        StatusPage::count);
    page.add("</section>");
  }

  private static void trend(
      Html page, String title, DoubleStream series, DoubleFunction<String> format) {
    double[] values = series.toArray();
    double latest = values.length == 0 ? Double.NaN : values[values.length - 1];
    double highest = DoubleStream.of(values).filter(Double::isFinite).max().orElse(0);
    page.add("<div><h2>%s</h2><b>%s</b>", title, Double.isNaN(latest) ? "–" : format.apply(latest));
    int steps = Math.max(values.length, FEWEST_STEPS);
    String period = duration((long) steps * Timeline.STEP_SECONDS);
    page.sparkline(values, Math.max(1, highest), steps, title + " over the last " + period);
    page.add("<small>Last %s, peak %s</small></div>", period, format.apply(highest));
  }

  private static void sizing(Html page, Curve curve) {
    page.add("<section><h2>Hit ratio by size</h2><p id=\"advice\">%s</p>", curve.advice());
    for (Curve.Point point : curve.points()) {
      boolean isPresent = point.factor() == 1;
      page.bar(
          size(point.bytes()) + (isPresent ? ", now" : ""),
          point.hitRatio(),
          percent(point.hitRatio()),
          isPresent);
    }
    if (curve.status() != Curve.Status.OFF) {
      page.add(
          "<small>From %s recent gets of %s sampled keys.</small>",
          count(curve.sampledGets()), count(curve.sampledKeys()));
    }
    page.add("</section>");
  }

  private static void memory(Html page, CacheStats stats) {
    long limit = stats.get(Figure.LIMIT_BYTES);
    page.add("<section><h2>Where the %s are</h2>", size(limit));
    long rest = limit;
    for (Map.Entry<String, Figure> use :
        List.of(
            Map.entry("Items", Figure.LIVE_BYTES),
            Map.entry("Dead space", Figure.RECLAIMABLE_BYTES),
            Map.entry("Hash tables", Figure.TABLE_BYTES),
            Map.entry("Eviction state", Figure.POLICY_BYTES),
            Map.entry("Ordered index", Figure.ORDERED_INDEX_BYTES),
            Map.entry("Free", Figure.FREE_BYTES))) {
      long bytes = stats.get(use.getValue());
      page.bar(
          use.getKey(), (double) bytes / limit, size(bytes), use.getValue() == Figure.LIVE_BYTES);
      rest -= bytes;
    }
    page.bar("Bookkeeping", (double) Math.max(0, rest) / limit, size(Math.max(0, rest)), false);
    page.add("</section>");
  }

  private void promise(Html page, CacheStats stats) {
    StoreConfig config = insight.store.config();
    if (config.evicts() && config.freshShare() > 0) {
      page.add(
          "<section><h2>Fresh writes</h2><p id=\"fresh\">No item is evicted until %s of the cache has been written after it. That now protects the last %s of writes.</p></section>",
          Math.round(100 * config.freshShare()) + "%", duration(stats.get(Figure.FRESH_SECONDS)));
    }
  }

  private void tables(Html page, List<IndexStats> shards) {
    TableKind kind = insight.store.config().table();
    TableSummary all = TableSummary.of(shards);
    double theory =
        shards.stream()
                .mapToDouble(
                    shard ->
                        shard.items() * kind.probesInTheory((double) shard.items() / shard.slots()))
                .sum()
            / all.items();
    page.add("<section><h2>Hash tables: %s, %d shards</h2>", kind, all.shards());
    page.table(
        List.of(
            List.of("", "Measured", "In theory"),
            List.of(
                "Probes to find a key",
                decimal(all.items() == 0 ? Double.NaN : all.meanProbes()),
                decimal(theory)),
            List.of("Longest search", count(all.longestProbe()), ""),
            List.of("Load", decimal((double) all.items() / all.slots()), ""),
            List.of("New seeds", count(all.reseeds()), "0")));
    page.add("</section>");
  }

  private void prefixes(Html page) {
    List<List<String>> rows = new ArrayList<>(List.of(List.of("Prefix", "Items", "Memory")));
    for (Prefixes.Usage usage : insight.usage(LISTED_KEYS)) {
      rows.add(
          List.of(
              usage.prefix().equals(Prefixes.OTHERS) ? "all others" : usage.prefix(),
              count(usage.items()),
              size(usage.bytes())));
    }
    page.add("<section id=\"prefixes\"><h2>What fills the cache, estimated</h2>").table(rows);
    page.add("</section>");
  }

  private void hotKeys(Html page) {
    List<List<String>> rows = new ArrayList<>(List.of(List.of("Key", "Requests a second")));
    service.hotKeys.hottest(service.clock.millis()).stream()
        .limit(LISTED_KEYS)
        .forEach(
            hot ->
                rows.add(List.of(KeyEscaping.escape(hot.key().toBytes()), count(hot.perSecond()))));
    page.add("<section id=\"hot-keys\"><h2>Hot keys</h2>").table(rows);
    page.add("</section>");
  }

  private static String count(long value) {
    return String.format(Locale.ROOT, "%,d", value);
  }

  private static String count(double value) {
    return count(Math.round(value));
  }

  private static String decimal(double value) {
    return Double.isNaN(value) ? "–" : String.format(Locale.ROOT, "%.2f", value);
  }

  private static String percent(double ratio) {
    return String.format(Locale.ROOT, "%.1f%%", 100 * ratio);
  }

  private static String size(long bytes) {
    int power = Math.min(4, (Long.SIZE - 1 - Long.numberOfLeadingZeros(bytes | 1)) / 10);
    String amount = String.format(Locale.ROOT, "%.1f", bytes / Math.pow(1024, power));
    return amount.replace(".0", "") + " " + List.of("B", "KiB", "MiB", "GiB", "TiB").get(power);
  }

  private static String duration(long seconds) {
    if (seconds < 7200) {
      return seconds < 120 ? seconds + " s" : seconds / 60 + " min";
    }
    return seconds < 172_800 ? seconds / 3600 + " h" : seconds / 86_400 + " days";
  }

  private static String resource(String name) {
    try (InputStream in = requireNonNull(StatusPage.class.getResourceAsStream(name))) {
      return new String(in.readAllBytes(), UTF_8);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
