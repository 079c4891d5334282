package dev.brine.client;

import java.time.Duration;
import java.util.Collection;
import java.util.List;
import java.util.Map;

/**
 * A client for one or more Brine or memcached servers. Make one, share it among all threads, and
 * close it at the end.
 *
 * <pre>{@code
 * try (var client = BrineClient.connect("127.0.0.1:11211")) {
 *   Cache<String> texts = client.withCodec(Codec.utf8());
 *   texts.set("greeting", "hello", Duration.ofMinutes(5));
 *   Optional<String> greeting = texts.get("greeting");
 * }
 * }</pre>
 *
 * <p>Keys are spread over the servers by ketama, as libmemcached's weighted mode spreads them. For
 * i in 0..39, the MD5 of {@code host:port-i} ({@code host-i} on port 11211) gives four
 * little-endian points, and a key goes to the first point at or after the first word of its own
 * MD5. At 25, 47, 50 and some larger counts of nodes libmemcached's rounding stops at i = 38, and
 * so does this client.
 *
 * <p>Each node has one connection. Requests that are queued together leave in one write, and
 * neighbouring {@code get}s share one line. twemproxy fails a whole line when one server behind it
 * is dead, so after an error on a shared line each {@code get} goes alone for a minute.
 *
 * <p>Later releases may add methods: this interface is for calling and mocking.
 */
public interface BrineClient extends Cache<byte[]>, AutoCloseable {

  /** Connects with the default options. See {@link BrineClientBuilder#connect}. */
  static BrineClient connect(String... servers) {
    return builder().connect(servers);
  }

  /** Returns a builder with the default options. */
  static BrineClientBuilder builder() {
    return new BrineClientBuilder();
  }

  /** Returns a typed view on the same connections. */
  <V> Cache<V> withCodec(Codec<V> codec);

  /**
   * Starts building a cache that fills itself, on the same connections.
   *
   * @param namespace any text; views with the same one share their entries, in all processes
   * @param ttl how long a loaded value is served
   */
  default <V> ReadThroughBuilder<V> readThrough(String namespace, Codec<V> codec, Duration ttl) {
    throw LaterMethods.missingFrom(this, "readThrough");
  }

  /**
   * Replaces the list of servers, which are given as to {@link BrineClientBuilder#connect}. It
   * waits as that does for the new ones. A server that stays keeps its connection, and one that
   * leaves has up to a minute to finish the operations that have begun on it.
   *
   * <p>No item is moved. A key that changes nodes misses, unless its new node has held it before:
   * then it can return that older value, until its TTL ends. Clients whose lists differ do not see
   * each other's writes to such keys. A token from {@link #getWithCas} means nothing to another
   * node.
   */
  default void setServers(Collection<String> servers) {
    throw LaterMethods.missingFrom(this, "setServers");
  }

  /** Returns the state of each node under its {@code host:port}. It asks no server. */
  default Map<String, NodeState> nodes() {
    throw LaterMethods.missingFrom(this, "nodes");
  }

  /** Empties every node. If one fails, the others are still emptied before this throws. */
  void flushAll();

  /** Returns each node's statistics under its {@code host:port}. */
  PartialResult<Map<String, String>> stats();

  /**
   * Removes every key that starts with {@code prefix}, which must not be empty and has no
   * wildcards. If a node fails, the others are still flushed before this throws. Needs Brine.
   */
  void flushPrefix(String prefix);

  /**
   * Lists the first keys, across all nodes, that start with {@code prefix}. The prefix has no
   * wildcards, and an empty one matches every key. {@code limit} is 1 to 10,000. A node that fails
   * fails the page, since its keys would otherwise be skipped. Needs Brine.
   */
  ScanPage scan(String prefix, int limit);

  /**
   * Continues a scan from a page's {@link ScanPage#nextCursor}. Paging returns every key that
   * exists throughout exactly once.
   */
  ScanPage scan(String prefix, int limit, String cursor);

  /** Returns the most requested keys of all nodes, hottest first. Needs Brine. */
  List<HotKey> hotKeys();

  /** {@inheritDoc} Closing the view does nothing. */
  @Override
  BrineClient withTimeout(Duration timeout);

  @Override
  AsyncBrineClient async();

  /**
   * Refuses new requests, gives pending ones up to a second to finish, and fails the rest with
   * {@link ClientClosedException}. It then waits for the client's threads to end, interrupts any
   * that is stuck after two seconds, and gives up after two more. Futures that are left then fail,
   * and their callbacks run on the closing thread. Called from one of those threads, it waits for
   * nothing. Closing twice is harmless, and closing a {@link #withTimeout} view does nothing.
   */
  @Override
  void close();
}
