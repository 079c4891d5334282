package dev.brine.server.table;

import dev.brine.server.hash.HashFamily;
import java.util.List;
import java.util.function.ToLongFunction;

/** The state of all shards' indexes together. */
public record TableSummary(
    int shards,
    long items,
    long slots,
    long tombstones,
    double meanProbes,
    int longestProbe,
    long resizes,
    long purges,
    long reseeds,
    long rebuilding,
    long onSipHash,
    long fewestItems,
    long mostItems) {

  public static TableSummary of(List<IndexStats> shards) {
    long items = sum(shards, IndexStats::items);
    double probes = shards.stream().mapToDouble(shard -> shard.meanProbes() * shard.items()).sum();
    return new TableSummary(
        shards.size(),
        items,
        sum(shards, IndexStats::slots),
        sum(shards, IndexStats::tombstones),
        probes / Math.max(1, items),
        shards.stream().mapToInt(IndexStats::longestProbe).max().orElse(0),
        sum(shards, IndexStats::resizes),
        sum(shards, IndexStats::purges),
        sum(shards, IndexStats::reseeds),
        shards.stream().filter(IndexStats::rebuilding).count(),
        shards.stream().filter(shard -> shard.family() == HashFamily.SIPHASH).count(),
        shards.stream().mapToLong(IndexStats::items).min().orElse(0),
        shards.stream().mapToLong(IndexStats::items).max().orElse(0));
  }

  private static long sum(List<IndexStats> shards, ToLongFunction<IndexStats> figure) {
    return shards.stream().mapToLong(figure).sum();
  }

  /** The fullest shard's items over the mean: 1 is perfect. */
  public double balance() {
    return items == 0 ? 1 : (double) mostItems * shards / items;
  }
}
