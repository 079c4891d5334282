package dev.brine.server.insight;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.brine.protocol.KeyEscaping;
import dev.brine.server.hash.Key;
import dev.brine.server.store.engine.ShardedStore;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.LongSummaryStatistics;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * What comes before the first delimiter in a key, and how much of the cache each such prefix has.
 */
record Prefixes(char delimiter) {
  /** The name of all that is not listed. No escaped prefix has a star. */
  static final String OTHERS = "*";

  private static final int SAMPLED_ITEMS = 20_000;

  /** An estimate, with the prefix escaped. */
  record Usage(String prefix, long items, long bytes) {}

  /** With a character for each byte. Null if the key has no delimiter. */
  @Nullable String of(Key key) {
    for (int i = 0; i < key.length(); i++) {
      if (key.byteAt(i) == delimiter) {
        return new String(key.toBytes(), 0, i, ISO_8859_1);
      }
    }
    return null;
  }

  static String escape(String prefix) {
    return KeyEscaping.escape(prefix.getBytes(ISO_8859_1));
  }

  /** So many prefixes with the most bytes, and then the others. */
  List<Usage> usage(ShardedStore store, int listed) {
    Map<String, LongSummaryStatistics> sizes = new HashMap<>();
    LongSummaryStatistics others = new LongSummaryStatistics();
    double share =
        store.sample(
            SAMPLED_ITEMS,
            (key, item) -> {
              String prefix = of(key);
              (prefix == null
                      ? others
                      : sizes.computeIfAbsent(prefix, absent -> new LongSummaryStatistics()))
                  .accept(item.storedBytes());
            });
    List<Usage> usage = new ArrayList<>();
    sizes.entrySet().stream()
        .sorted(Comparator.comparingLong(entry -> -entry.getValue().getSum()))
        .forEachOrdered(
            entry -> {
              if (usage.size() < listed) {
                usage.add(estimate(escape(entry.getKey()), entry.getValue(), share));
              } else {
                others.combine(entry.getValue());
              }
            });
    if (others.getCount() > 0) {
      usage.add(estimate(OTHERS, others, share));
    }
    return usage;
  }

  private static Usage estimate(String prefix, LongSummaryStatistics sampled, double share) {
    return new Usage(
        prefix, Math.round(sampled.getCount() / share), Math.round(sampled.getSum() / share));
  }
}
