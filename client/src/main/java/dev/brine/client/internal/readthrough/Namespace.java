package dev.brine.client.internal.readthrough;

import static dev.brine.client.internal.Blocking.await;
import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.brine.client.BrineException;
import dev.brine.client.Cache;
import dev.brine.client.FlaggedCodec.Encoded;
import dev.brine.client.internal.command.Futures;
import dev.brine.client.internal.command.Item;
import dev.brine.client.internal.command.KeyCommands;
import dev.brine.client.internal.command.Lookup;
import dev.brine.client.internal.command.Sender;
import dev.brine.client.internal.net.ClientThread;
import dev.brine.client.internal.net.Node;
import dev.brine.client.internal.net.RareWarning;
import java.security.SecureRandom;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * One namespace's entries on the servers.
 *
 * <p>Each node holds a random number for the namespace, its generation, and an entry counts only if
 * it bears that number. Deleting it therefore clears the namespace, on memcached too, and its
 * eviction causes only misses. Every read asks for it in the same write as for the entry. It is
 * kept on each node so that no node's failure concerns another's keys.
 */
final class Namespace {
  private static final SecureRandom RANDOM = new SecureRandom();

  private final Sender sender;
  private final String name;
  private final EntryKeys keys;
  private final Ages ages;
  private final RareWarning outages = new RareWarning();

  /** How the lookup of a key ended. {@code outcome} is null if the cache failed. */
  record Reading(String key, long generation, Lookup.@Nullable Outcome outcome) {}

  private record Pending(
      String key,
      CompletableFuture<Long> generation,
      Lookup lookup,
      CompletableFuture<Lookup.Outcome> outcome) {}

  Namespace(Sender sender, String name, EntryKeys keys, Ages ages) {
    this.sender = sender;
    this.name = name;
    this.keys = keys;
    this.ages = ages;
  }

  String name() {
    return name;
  }

  /** Looks all keys up at once. A key's entry in {@code rejected} counts as a miss. */
  List<Reading> lookUp(Collection<String> wanted, Lookup.Mode mode, Map<String, Encoded> rejected) {
    ClientThread.refuseToBlock();
    var generations = new HashMap<Node, CompletableFuture<Long>>();
    var pending = new ArrayList<Pending>();
    try {
      for (String key : wanted) {
        byte[] wireKey = keys.of(key).getBytes(US_ASCII);
        Node node = sender.cluster().nodeOf(wireKey);
        CompletableFuture<Long> generation = generations.computeIfAbsent(node, this::generationOn);
        Encoded bad = rejected.get(key);
        var lookup =
            new Lookup(
                sender,
                node,
                wireKey,
                mode,
                generation.thenApply(now -> new Rules(ages, now, bad)));
        pending.add(new Pending(key, generation, lookup, lookup.start()));
      }
      return pending.stream().map(this::finish).toList();
    } catch (RuntimeException | Error e) {
      pending.forEach(started -> started.lookup().abandon());
      throw e;
    }
  }

  private Reading finish(Pending pending) {
    try {
      Lookup.Outcome outcome = await(pending::outcome);
      return new Reading(pending.key(), pending.generation().join(), outcome);
    } catch (BrineException e) {
      outages.log("The cache failed, so reads of " + name + " go to the loader", e);
      return new Reading(pending.key(), 0, null);
    }
  }

  Entry newEntry(long generation, Optional<Encoded> value) {
    return Entry.of(generation, value, ages.lifetime(value.isPresent()));
  }

  @SuppressWarnings("FutureReturnValueIgnored") // An interrupted thread cannot wait for it.
  void put(String key, Encoded value) {
    String wireKey = keys.of(key);
    Node node = sender.cluster().nodeOf(wireKey.getBytes(US_ASCII));
    var commands = new KeyCommands(sender, node);
    Entry entry;
    try {
      entry = newEntry(await(() -> generationOn(node)), Optional.of(value));
    } catch (CancellationException e) {
      // The old value must go, and a set sent later could overtake this thread's next write.
      commands.delete(wireKey);
      throw e;
    }
    await(() -> commands.set(wireKey, entry.stored(), entry.lifetime()));
  }

  void invalidate(String key) {
    await(() -> new KeyCommands(sender).delete(keys.of(key)));
  }

  void invalidateAll() {
    await(
        () ->
            Futures.allOrFirstFailure(
                sender.cluster().nodes().stream()
                    .map(node -> new KeyCommands(sender, node).delete(keys.ofGeneration()))
                    .toList()));
  }

  /** Adding nothing to a counter makes it, or reads it if another caller was first. */
  private CompletableFuture<Long> generationOn(Node node) {
    var commands = new KeyCommands(sender, node);
    String key = keys.ofGeneration();
    return commands
        .getUncounted(key)
        .thenCompose(
            stored ->
                stored
                    .flatMap(Namespace::number)
                    .map(CompletableFuture::completedFuture)
                    .orElseGet(
                        () ->
                            commands.incrOrAdd(key, 0, RANDOM.nextLong() >>> 1, Cache.NO_EXPIRY)));
  }

  private static Optional<Long> number(Encoded digits) {
    try {
      return Optional.of(Long.parseLong(new String(digits.bytes(), US_ASCII)));
    } catch (NumberFormatException e) {
      return Optional.empty();
    }
  }

  private record Rules(Ages ages, long generation, @Nullable Encoded rejected)
      implements Lookup.Policy {

    @Override
    public boolean accepts(Encoded value) {
      return new Entry(value).belongsTo(generation)
          && (rejected == null || !Arrays.equals(rejected.bytes(), value.bytes()));
    }

    @Override
    public boolean needsReload(Item item) {
      return ages.needsReload(item);
    }

    @Override
    public long servableSeconds(Item item) {
      return ages.servableSeconds(item);
    }
  }
}
