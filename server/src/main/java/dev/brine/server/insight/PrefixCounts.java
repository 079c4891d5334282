package dev.brine.server.insight;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.concurrent.GuardedBy;
import dev.brine.protocol.request.Command;
import dev.brine.server.hash.Key;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * memcached's {@code stats detail}: requests by prefix. When there are too many prefixes, the less
 * busy half are folded into one. Thread-safe.
 */
final class PrefixCounts {
  private static final int MAX_PREFIXES = 1024;

  private static final class Counts {
    long gets;
    long hits;
    long sets;
    long deletes;

    long total() {
      return gets + sets + deletes;
    }

    void add(Counts other) {
      gets += other.gets;
      hits += other.hits;
      sets += other.sets;
      deletes += other.deletes;
    }
  }

  private final Prefixes prefixes;

  @GuardedBy("this")
  private final Map<String, Counts> byPrefix = new HashMap<>();

  @GuardedBy("this")
  private Counts folded = new Counts();

  PrefixCounts(Prefixes prefixes) {
    this.prefixes = prefixes;
  }

  void count(Command command, boolean hit, Key key) {
    Counts request = new Counts();
    switch (command) {
      case GET, GETS, GAT, GATS, MG -> {
        request.gets = 1;
        request.hits = hit ? 1 : 0;
      }
      case SET, ADD, REPLACE, APPEND, PREPEND, CAS, MS -> request.sets = 1;
      case DELETE, MD -> request.deletes = 1;
      default -> {
        return;
      }
    }
    String prefix = prefixes.of(key);
    if (prefix != null) {
      add(prefix, request);
    }
  }

  private synchronized void add(String prefix, Counts request) {
    if (byPrefix.size() == MAX_PREFIXES && !byPrefix.containsKey(prefix)) {
      for (String quiet : busiestFirst().subList(MAX_PREFIXES / 2, MAX_PREFIXES)) {
        folded.add(requireNonNull(byPrefix.remove(quiet)));
      }
    }
    byPrefix.computeIfAbsent(prefix, absent -> new Counts()).add(request);
  }

  @GuardedBy("this")
  private List<String> busiestFirst() {
    return byPrefix.entrySet().stream()
        .sorted(Comparator.comparingLong(entry -> -entry.getValue().total()))
        .map(Map.Entry::getKey)
        .toList();
  }

  synchronized List<String> lines() {
    List<String> lines = new ArrayList<>();
    for (String prefix : busiestFirst()) {
      lines.add(line(Prefixes.escape(prefix), requireNonNull(byPrefix.get(prefix))));
    }
    if (folded.total() > 0) {
      lines.add(line(Prefixes.OTHERS, folded));
    }
    return lines;
  }

  private static String line(String name, Counts counts) {
    return "PREFIX "
        + name
        + " get "
        + counts.gets
        + " hit "
        + counts.hits
        + " set "
        + counts.sets
        + " del "
        + counts.deletes;
  }

  synchronized void clear() {
    byPrefix.clear();
    folded = new Counts();
  }
}
