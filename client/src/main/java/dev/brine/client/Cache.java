package dev.brine.client;

import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.Collection;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.function.Function;

/**
 * Blocking operations on keys, safe from any number of threads.
 *
 * <p><b>Keys</b> are 1 to 250 bytes of UTF-8 with no space or control character. Any other key gets
 * an {@link IllegalArgumentException} before anything is sent.
 *
 * <p><b>A TTL</b> may have any length. Servers count whole seconds, so a fraction is rounded up.
 * Zero or less means already expired; for an item that stays, pass {@link #NO_EXPIRY}. One of 100
 * years or more means the same. One over 30 days is sent as a Unix time, so the two clocks must
 * roughly agree, and it is cut to the protocol's last date, in January 2038.
 *
 * <p><b>Client flags</b> are written as 0 and ignored on reading, unless the codec is a {@link
 * FlaggedCodec}. So a value that another client compressed or serialized arrives as its raw bytes.
 *
 * <p><b>Failures</b> are subclasses of {@link BrineException}. A call from one of the client's own
 * threads, as in a future's callback, throws {@link IllegalStateException}. An interrupted call
 * throws {@link java.util.concurrent.CancellationException} and leaves the interrupt flag set. Its
 * requests are still sent, so a {@code set} or {@code delete} is not lost. An {@code update} or
 * {@code getOrLoad} goes no further.
 *
 * <p>Later releases may add methods: this interface is for calling and mocking.
 *
 * @param <V> the type of the values
 */
public interface Cache<V> {

  /** The TTL of an item that stays until it is deleted or evicted. */
  Duration NO_EXPIRY = ChronoUnit.FOREVER.getDuration();

  /** Returns the value, or empty on a miss. */
  Optional<V> get(String key);

  /**
   * Reads many keys, from all their nodes at once. A node that fails puts only its own keys among
   * the failures. A key in neither map is a miss.
   */
  PartialResult<V> getAll(Collection<String> keys);

  /** Returns the value with its token for {@link #cas}, or empty on a miss. */
  Optional<CasValue<V>> getWithCas(String key);

  /** Returns the value and gives it a new TTL, or returns empty on a miss. */
  Optional<V> getAndTouch(String key, Duration ttl);

  /** Stores the value. */
  void set(String key, V value, Duration ttl);

  /**
   * Stores many values, on all their nodes at once. Where single calls would overflow a node's
   * queue, this waits for room, for up to the timeout at a time. Every key and value is checked
   * before the first is sent. If some fail, the others are still stored before this throws.
   */
  default void setAll(Map<String, ? extends V> values, Duration ttl) {
    throw LaterMethods.missingFrom(this, "setAll");
  }

  /** Stores the value if the key is absent, and returns whether it did. */
  boolean add(String key, V value, Duration ttl);

  /** Stores the value if the key is present, and returns whether it did. */
  boolean replace(String key, V value, Duration ttl);

  /** Puts the encoded value after the stored bytes. Returns false if there are none. */
  boolean append(String key, V value);

  /** Puts the encoded value before the stored bytes. Returns false if there are none. */
  boolean prepend(String key, V value);

  /** Stores the value if the item is unchanged since {@link #getWithCas} returned {@code cas}. */
  CasResult cas(String key, V value, Duration ttl, long cas);

  /**
   * Adds {@code delta}, which must not be negative, to a value of decimal digits. Returns the sum
   * as an unsigned number that wraps at 2<sup>64</sup>, or empty on a miss.
   */
  OptionalLong incr(String key, long delta);

  /** Subtracts as {@link #incr} adds, but stops at zero. */
  OptionalLong decr(String key, long delta);

  /**
   * As {@link #incr}, but on a miss stores {@code initial} with the TTL and returns that. Later
   * calls leave the TTL alone, so {@code incrOrAdd(key, 1, 1, ttl)} counts events in a fixed
   * window.
   */
  default long incrOrAdd(String key, long delta, long initial, Duration ttl) {
    throw LaterMethods.missingFrom(this, "incrOrAdd");
  }

  /** Gives the item a new TTL, and returns whether it was there. */
  boolean touch(String key, Duration ttl);

  /** Removes the item, and returns whether it was there. */
  boolean delete(String key);

  /** Removes many items, under the rules of {@link #setAll}. */
  default void deleteAll(Collection<String> keys) {
    throw LaterMethods.missingFrom(this, "deleteAll");
  }

  /**
   * Replaces the value atomically with what {@code function} makes of it, and returns the new
   * value. The function gets an empty optional on a miss. It runs on the calling thread, and runs
   * again whenever another writer gets in first, until the timeout. The item keeps its client
   * flags.
   *
   * <p>One client's updates of a key take turns, so only other writers cause retries. A turn lasts
   * at most a quarter of the timeout, and an update that has queued for the whole timeout gets one
   * try out of turn.
   *
   * <p>Like {@link #set}, it stores a fresh value: it undoes {@link #markStale}, and it takes a key
   * that is being loaded for a miss and cancels that load.
   */
  V update(String key, Duration ttl, Function<Optional<V>, ? extends V> function);

  /**
   * As {@link #update(String, Duration, Function)}, but the item keeps the TTL that it has left,
   * and a new item does not expire. Servers tell that time in whole seconds, so each update can add
   * up to a second: this does not suit a fixed window that is updated all the time. Needs the meta
   * commands.
   *
   * <p>A stale item stays stale. If the key is being loaded, this waits for the loaded value, for
   * as long as {@link #getOrLoad} would. If that load ends without a value, the old value and its
   * TTL are gone: the function sees a miss, and its result does not expire. The stale mark is
   * restored by a second request. Until that arrives the result passes for fresh, and if it fails a
   * warning is logged.
   */
  V update(String key, Function<Optional<V>, ? extends V> function);

  /**
   * Returns the value, and on a miss loads and stores it. Among all callers in all processes, one
   * runs its loader, on the calling thread. The others wait for that value, or get the old one at
   * once after {@link #markStale}. Needs the meta commands.
   *
   * <p>The caller who loads holds a lease: a three-second item under the key itself, renewed while
   * the loader runs. Callers in other processes poll it, at most 100 ms apart.
   *
   * <ul>
   *   <li>The callers of one client who wait for a load share its outcome: the value, even if the
   *       server refuses it, or the loader's exception. A loader that was interrupted shares
   *       nothing.
   *   <li>If the loader throws, a caller in another process takes over at once. An old value lasts
   *       only about three more seconds.
   *   <li>If the loader's process dies, a waiting caller takes over within about three seconds.
   *   <li>If the key is written or deleted during the load, the loaded value may be out of date. It
   *       is returned without being stored, and never to a call that began after that write.
   *   <li>A loader that would wait for its own key, itself or through other blocking loaders, gets
   *       an {@link IllegalStateException} at once.
   *   <li>If a {@code touch} prolongs the lease, callers wait for its next renewal, even if it
   *       holds an old value, and take over after three seconds without one.
   * </ul>
   *
   * <p>Reads take a lease for a miss, but writes take it for an item. So during a load {@code add}
   * returns false, and {@code replace}, {@code append}, {@code touch} and {@code delete} return
   * true. {@code incr} and {@code decr} get an error, unless the lease holds an old value that is a
   * number. Then they succeed and, like {@code append}, cancel the load: the result is still a
   * lease, and expires with it. On Brine, an {@code add} that closely follows a {@link #getWithCas}
   * replaces the lease, so that any client's cas loop ends.
   *
   * @see BrineClientBuilder#loadTimeout
   */
  V getOrLoad(String key, Duration ttl, Function<? super String, ? extends V> loader);

  /**
   * Makes the next {@link #getOrLoad} reload the item while other callers get the old value. Until
   * then, plain reads still see the old value too: use {@link #delete} where that is wrong. Returns
   * whether the item was there. Needs the meta commands.
   */
  boolean markStale(String key);

  /** Returns a view, on the same connections, whose operations have another timeout. */
  Cache<V> withTimeout(Duration timeout);

  /** Returns the same operations as futures. */
  AsyncCache<V> async();
}
