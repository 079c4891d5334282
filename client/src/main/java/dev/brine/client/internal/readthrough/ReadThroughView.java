package dev.brine.client.internal.readthrough;

import static java.util.Objects.requireNonNull;

import dev.brine.client.FlaggedCodec.Encoded;
import dev.brine.client.ReadThroughCache;
import dev.brine.client.internal.Blocking;
import dev.brine.client.internal.command.Coder;
import dev.brine.client.internal.command.Lookup;
import dev.brine.client.internal.command.Lookup.Mode;
import dev.brine.client.internal.net.RareWarning;
import dev.brine.client.internal.readthrough.Loading.Miss;
import dev.brine.client.internal.readthrough.Loading.Old;
import dev.brine.client.internal.readthrough.Namespace.Reading;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Sorts the keys of each read into hits, misses to load, and hits to refresh. */
final class ReadThroughView<V> implements ReadThroughCache<V> {
  /** Bounds the requests and leases that one call has open. */
  private static final int BATCH_KEYS = 1000;

  private final Namespace namespace;
  private final Ages ages;
  private final Coder<V> coder;
  private final Loading<V> loading;
  private final Loader<String, ? extends V> loader;
  private final @Nullable Loader<Set<String>, Map<String, V>> bulkLoader;
  private final RareWarning badEntries = new RareWarning();

  /** An entry that decoded. It has no value if it says "not found". */
  private record Hit<V>(Optional<V> value) {}

  ReadThroughView(
      Namespace namespace,
      Ages ages,
      Coder<V> coder,
      Loading<V> loading,
      Loader<String, ? extends V> loader,
      @Nullable Loader<Set<String>, Map<String, V>> bulkLoader) {
    this.namespace = namespace;
    this.ages = ages;
    this.coder = coder;
    this.loading = loading;
    this.loader = loader;
    this.bulkLoader = bulkLoader;
  }

  @Override
  public Optional<V> get(String key) {
    return get(key, loader);
  }

  @Override
  public Optional<V> get(String key, Loader<String, ? extends V> loader) {
    var read = new Read(oneByOne(requireNonNull(loader, "loader")), Mode.CLAIM_OR_WAIT);
    return requireNonNull(read.of(List.of(key)).get(key));
  }

  @Override
  public Map<String, V> getAll(Collection<String> keys) {
    List<String> distinct = List.copyOf(new LinkedHashSet<>(keys));
    var values = new LinkedHashMap<String, V>();
    for (int from = 0; from < distinct.size(); from += BATCH_KEYS) {
      List<String> batch = distinct.subList(from, Math.min(from + BATCH_KEYS, distinct.size()));
      Read read =
          bulkLoader == null
              ? new Read(oneByOne(loader), Mode.READ)
              : new Read(bulkLoader, Mode.CLAIM);
      Map<String, Optional<V>> results = read.of(batch);
      for (String key : batch) {
        // Others' loads are waited for only now, with no lease held, so two calls cannot deadlock.
        Optional<V> value = results.containsKey(key) ? results.get(key) : get(key);
        value.ifPresent(found -> values.put(key, found));
      }
    }
    return Collections.unmodifiableMap(values);
  }

  @Override
  public Optional<V> getIfPresent(String key) {
    Lookup.Outcome outcome = namespace.lookUp(List.of(key), Mode.READ, Map.of()).get(0).outcome();
    Optional<Encoded> stored = Optional.empty();
    if (outcome instanceof Lookup.Found found) {
      stored = Optional.of(found.value());
    } else if (outcome instanceof Lookup.Missed missed) {
      stored = missed.old();
    }
    return stored.flatMap(this::decode).flatMap(Hit::value);
  }

  @Override
  public void put(String key, V value) {
    namespace.put(key, coder.encode(requireNonNull(value, "value")));
  }

  @Override
  public void invalidate(String key) {
    namespace.invalidate(key);
  }

  @Override
  public void invalidateAll() {
    namespace.invalidateAll();
  }

  private Optional<Hit<V>> decode(Encoded stored) {
    try {
      return Optional.of(new Hit<>(coder.value(new Entry(stored).value())));
    } catch (RuntimeException e) {
      badEntries.log("An entry in " + namespace.name() + " does not decode, so it is a miss", e);
      return Optional.empty();
    }
  }

  private Loader<Set<String>, Map<String, V>> oneByOne(Loader<String, ? extends V> single) {
    return keys -> {
      var values = new HashMap<String, V>();
      for (String key : keys) {
        V value = single.load(key);
        if (value != null) {
          values.put(key, value);
        }
      }
      return values;
    };
  }

  /** One read of a batch of keys. */
  private final class Read {
    private final Loader<Set<String>, Map<String, V>> source;
    private final Mode mode;
    private final Map<String, Optional<V>> results = new HashMap<>();
    private final Map<String, Encoded> undecodable = new HashMap<>();
    private final List<Miss<V>> misses = new ArrayList<>();
    private final List<Miss<V>> due = new ArrayList<>();

    Read(Loader<Set<String>, Map<String, V>> source, Mode mode) {
      this.source = source;
      this.mode = mode;
    }

    /** Leaves out the keys that would take more than the mode allows. */
    Map<String, Optional<V>> of(List<String> keys) {
      pass(keys);
      if (!undecodable.isEmpty()) {
        pass(List.copyOf(undecodable.keySet()));
      }
      return results;
    }

    private void pass(List<String> keys) {
      List<Reading> readings = namespace.lookUp(keys, mode, undecodable);
      misses.clear();
      due.clear();
      try {
        readings.forEach(this::sort);
      } catch (RuntimeException | Error e) {
        readings.forEach(reading -> Lookup.giveUp(reading.outcome()));
        throw e;
      }
      if (!due.isEmpty()) {
        loading.refresh(List.copyOf(due), source);
      }
      if (!misses.isEmpty()) {
        results.putAll(loading.loadNow(misses, source));
      }
    }

    private void sort(Reading reading) {
      String key = reading.key();
      if (reading.outcome() instanceof Lookup.Found found) {
        Optional<Hit<V>> hit = decode(found.value());
        if (hit.isPresent()) {
          results.put(key, hit.get().value());
        } else if (undecodable.put(key, found.value()) != null) {
          // Twice now: another version of the program is writing. This one leaves the entry alone.
          misses.add(new Miss<>(key, 0, null, null));
        }
      } else if (reading.outcome() instanceof Lookup.Granted granted) {
        sort(reading, granted);
      } else if (reading.outcome() instanceof Lookup.Failed failed) {
        throw Blocking.unchecked(failed.cause());
      } else if (reading.outcome() == null) {
        misses.add(new Miss<>(key, 0, null, null));
      }
    }

    private void sort(Reading reading, Lookup.Granted granted) {
      Old<V> old =
          granted
              .old()
              .filter(Ages::hasAge)
              .flatMap(item -> decode(item.content()).map(hit -> new Old<>(item, hit.value())))
              .orElse(null);
      var miss = new Miss<>(reading.key(), reading.generation(), granted.load(), old);
      if (old != null && ages.servableSeconds(old.item()) > 0) {
        results.put(reading.key(), old.value());
        due.add(miss);
      } else {
        misses.add(miss);
      }
    }
  }
}
