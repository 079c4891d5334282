package dev.brine.client.internal.command;

import dev.brine.client.BrineException;
import dev.brine.client.HotKey;
import dev.brine.client.KeyInfo;
import dev.brine.client.PartialResult;
import dev.brine.client.ScanPage;
import dev.brine.client.internal.net.Node;
import dev.brine.client.internal.net.Request;
import dev.brine.protocol.KeyEscaping;
import dev.brine.protocol.Limits;
import dev.brine.protocol.reply.MalformedReplyException;
import dev.brine.protocol.reply.Reply;
import dev.brine.protocol.reply.Reply.ListedKey;
import dev.brine.protocol.reply.Reply.Stat;
import java.time.Duration;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** The operations that ask every node and combine the answers. */
public final class ClusterCommands {
  private static final int MAX_STAT_LINES = 10_000;

  private final Sender sender;

  public ClusterCommands(Sender sender) {
    this.sender = sender;
  }

  public CompletableFuture<Void> flushAll() {
    return flush("flush_all");
  }

  public CompletableFuture<Void> flushPrefix(String prefix) {
    if (prefix.isEmpty()) {
      throw new IllegalArgumentException(
          "The prefix is empty. To remove every key, call flushAll.");
    }
    return flush("flush_prefix " + KeyEscaping.escape(Keys.encodePrefix(prefix)));
  }

  public CompletableFuture<PartialResult<Map<String, String>>> stats() {
    byte[] wire = Wire.line("stats");
    return askAll(
        node -> new ListRequest<>(wire, Stat.class, MAX_STAT_LINES, stat -> stat),
        answers -> {
          var byNode = new LinkedHashMap<String, Map<String, String>>();
          answers.values().forEach((node, stats) -> byNode.put(node, toMap(stats)));
          return new PartialResult<>(byNode, answers.failures());
        });
  }

  public CompletableFuture<List<HotKey>> hotKeys() {
    byte[] wire = Wire.line("stats hotkeys");
    return askAll(
        node -> new ListRequest<>(wire, Stat.class, MAX_STAT_LINES, stat -> hotKey(node, stat)),
        answers ->
            everyAnswer(answers).values().stream()
                .flatMap(List::stream)
                .sorted(Comparator.comparingLong(HotKey::requestsPerSecond).reversed())
                .toList());
  }

  public CompletableFuture<ScanPage> scan(String prefix, int limit, Optional<String> cursor) {
    if (limit < 1 || limit > Limits.MAX_SCAN_KEYS) {
      throw new IllegalArgumentException(
          "The limit is " + limit + ", and must be between 1 and " + Limits.MAX_SCAN_KEYS + ".");
    }
    String from = prefix.isEmpty() ? "*" : KeyEscaping.escape(Keys.encodePrefix(prefix));
    String after = cursor.map(text -> " " + checkedCursor(text)).orElse("");
    byte[] wire = Wire.line("scan " + from + " " + limit + after);
    return askAll(
        node -> new ListRequest<>(wire, ListedKey.class, limit, key -> key),
        answers -> firstKeys(everyAnswer(answers), limit));
  }

  /** A cursor may have made a trip through a web page, so it gets the same distrust as a key. */
  private static String checkedCursor(String cursor) {
    byte[] key = KeyEscaping.unescape(cursor);
    if (key.length == 0
        || key.length > Limits.MAX_KEY_BYTES
        || !KeyEscaping.escape(key).equals(cursor)) {
      throw new IllegalArgumentException("The cursor is not one that a ScanPage gave.");
    }
    return cursor;
  }

  /**
   * Each node sent its own first {@code limit} keys, so the first {@code limit} of the union are
   * the first overall. A key left behind on a second node by a change of servers is listed once.
   */
  private ScanPage firstKeys(Map<String, List<ListedKey>> byNode, int limit) {
    var union = new TreeMap<KeyBytes, ListedKey>();
    byNode.forEach(
        (node, keys) -> {
          for (ListedKey key : keys) {
            union.merge(new KeyBytes(key.key()), key, (a, b) -> owns(node, b) ? b : a);
          }
        });
    List<ListedKey> page = union.values().stream().limit(limit).toList();
    boolean more =
        union.size() > limit || byNode.values().stream().anyMatch(keys -> keys.size() == limit);
    return new ScanPage(
        page.stream().map(ClusterCommands::keyInfo).toList(),
        more ? Optional.of(KeyEscaping.escape(page.get(page.size() - 1).key())) : Optional.empty());
  }

  private boolean owns(String node, ListedKey key) {
    return sender.cluster().nodeOf(key.key()).name().equals(node);
  }

  private CompletableFuture<Void> flush(String command) {
    byte[] wire = Wire.line(command);
    return Futures.allOrFirstFailure(
        sender.cluster().nodes().stream()
            .map(node -> sender.send(node, OneReplyRequest.expecting(wire, Reply.Status.OK)))
            .toList());
  }

  private <A, T> CompletableFuture<T> askAll(
      Function<Node, Request<A>> question, Function<PartialResult<A>, T> combiner) {
    var asked = new LinkedHashMap<String, CompletableFuture<A>>();
    for (Node node : sender.cluster().nodes()) {
      asked.put(node.name(), sender.send(node, question.apply(node)));
    }
    return Futures.afterAll(List.copyOf(asked.values()), () -> combiner.apply(gather(asked)));
  }

  private static <A> PartialResult<A> gather(Map<String, CompletableFuture<A>> asked) {
    var values = new LinkedHashMap<String, A>();
    var failures = new LinkedHashMap<String, BrineException>();
    asked.forEach(
        (node, answer) -> {
          try {
            values.put(node, Futures.valueOf(answer));
          } catch (BrineException e) {
            failures.put(node, e);
          }
        });
    return new PartialResult<>(values, failures);
  }

  private static <A> Map<String, A> everyAnswer(PartialResult<A> answers) {
    Futures.throwFirst(List.copyOf(answers.failures().values()));
    return answers.values();
  }

  private static Map<String, String> toMap(List<Stat> stats) {
    var map = new LinkedHashMap<String, String>();
    stats.forEach(stat -> map.put(stat.name(), stat.value()));
    return Collections.unmodifiableMap(map);
  }

  private static KeyInfo keyInfo(ListedKey listed) {
    Optional<String> plain = Keys.decode(listed.key());
    return new KeyInfo(
        plain.orElseGet(() -> KeyEscaping.escape(listed.key())),
        plain.isEmpty(),
        listed.valueBytes(),
        listed.secondsLeft() < 0
            ? Optional.empty()
            : Optional.of(Duration.ofSeconds(listed.secondsLeft())));
  }

  private static HotKey hotKey(Node node, Stat stat) throws MalformedReplyException {
    byte[] key = KeyEscaping.unescape(stat.name());
    Optional<String> plain = Keys.decode(key);
    try {
      long rate = Long.parseLong(stat.value());
      return new HotKey(
          plain.orElseGet(() -> KeyEscaping.escape(key)), plain.isEmpty(), node.name(), rate);
    } catch (NumberFormatException e) {
      throw new MalformedReplyException("a hot key whose rate is \"" + stat.value() + "\"");
    }
  }
}
