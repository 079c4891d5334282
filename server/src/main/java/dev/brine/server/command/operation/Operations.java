package dev.brine.server.command.operation;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.protocol.LeaseFlags;
import dev.brine.protocol.request.Command;
import dev.brine.protocol.request.Request;
import dev.brine.server.command.BatchTime;
import dev.brine.server.command.Counter;
import dev.brine.server.command.Counters;
import dev.brine.server.command.ReplyWriter;
import dev.brine.server.command.transfer.LargeValues;
import dev.brine.server.store.Accessor;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Item;
import dev.brine.server.store.Reading;
import java.util.function.Supplier;

/**
 * What each operation on a key means, and what it counts, in any dialect. Each takes an open entry,
 * and leaves the reply to its caller. One per thread.
 */
public final class Operations {
  private final Counters counters;
  private final BatchTime time;
  private final ReplyWriter reply;
  private final Supplier<LargeValues> largeValues;
  private final Values values;
  private final Attributes changed = new Attributes();
  private boolean missed;

  /** The supplier gives the large values of the connection that is being served. */
  public Operations(
      ReplyWriter reply,
      Supplier<LargeValues> largeValues,
      Counters counters,
      BatchTime time,
      int maxValueBytes) {
    this.counters = counters;
    this.time = time;
    this.reply = reply;
    this.largeValues = largeValues;
    this.values = new Values(reply, largeValues, counters, maxValueBytes);
  }

  /**
   * Opens a key for {@link #get}.
   *
   * @param withCas whether the client gets the cas value too, and so may follow a miss with an add
   */
  public Reading openToGet(Accessor accessor, int key, boolean withCas) {
    Reading reading = accessor.read(key);
    if (!withCas || !isLease(reading)) {
      return reading;
    }
    reading.close();
    try (Entry entry = accessor.open(key)) {
      if (isLease(entry)) {
        // That add has to win, or a cas loop would spin until the lease ends.
        changed.copyOf(entry).marks |= Item.WIN_SENT;
        entry.update(changed);
      }
    }
    return accessor.read(key);
  }

  /** A plain read, after which the caller sends the value. */
  public Outcome get(Reading entry) {
    if (!entry.exists() || isLease(entry)) {
      countMiss(entry);
      return Outcome.NOT_FOUND;
    } else if (!maySend(entry)) {
      return Outcome.DEFERRED;
    }
    counters.increment(Counter.GET_HITS);
    entry.recordUse();
    return Outcome.DONE;
  }

  /**
   * Must come before a present entry is changed or its value sent. If it returns false, the request
   * is {@linkplain LargeValues deferred}.
   */
  public boolean maySend(Reading entry) {
    return !LargeValues.isSentPinned(entry) || largeValues.get().reserveToSend(entry);
  }

  /** Writes a value that {@link #maySend} has allowed to the reply. */
  public void sendValue(Reading entry) {
    if (LargeValues.isSentPinned(entry)) {
      reply.pinned(largeValues.get().pin(entry));
      entry.readRemainder(reply);
    } else {
      entry.readValue(reply);
    }
  }

  public boolean isDeferred() {
    return largeValues.get().isDeferred();
  }

  /** Reports a get that found no value, to the eviction policy and to {@link #takeMiss}. */
  public void reportMiss(Reading entry) {
    entry.recordMiss();
    missed = true;
  }

  /** Whether a get has missed since this was last asked. */
  public boolean takeMiss() {
    boolean result = missed;
    missed = false;
    return result;
  }

  public void countMiss(Reading entry) {
    reportMiss(entry);
    counters.increment(Counter.GET_MISSES);
    counters.add(Counter.GET_EXPIRED, entry.hadExpired() ? 1 : 0);
  }

  /**
   * Plain reads miss the Java client's leases, since other clients would choke on one or take it
   * for a value.
   */
  private static boolean isLease(Reading entry) {
    return entry.exists() && LeaseFlags.isLease(entry.flags());
  }

  /** As {@link #get}. An item whose expiry cannot be set is removed, and is a miss. */
  public Outcome getAndTouch(Entry entry, long exptime) {
    if (isLease(entry)) {
      counters.increment(Counter.TOUCH_MISSES);
      reportMiss(entry);
      return Outcome.NOT_FOUND;
    } else if (entry.exists() && !maySend(entry)) {
      return Outcome.DEFERRED;
    } else if (touch(entry, exptime) == Outcome.DONE) {
      return Outcome.DONE;
    }
    entry.remove();
    return Outcome.NOT_FOUND;
  }

  public Outcome touch(Entry entry, long exptime) {
    if (entry.exists()) {
      entry.recordUse();
      changed.copyOf(entry).expiresAtMillis = time.expiryOf(exptime);
      if (!entry.update(changed)) {
        return Outcome.NO_MEMORY;
      }
    } else {
      reportMiss(entry);
    }
    counters.increment(entry.exists() ? Counter.TOUCH_HITS : Counter.TOUCH_MISSES);
    return entry.exists() ? Outcome.DONE : Outcome.NOT_FOUND;
  }

  /**
   * Stores the request's value as the given storage command does. An append or prepend checks a cas
   * value other than 0.
   */
  public Outcome store(
      Command how, long cas, Entry entry, byte[] input, Request request, Attributes attributes) {
    if (how == Command.CAS) {
      return compareAndSet(cas, entry, input, request, attributes);
    }
    Outcome outcome =
        how == Command.SET
            ? set(entry, input, request, attributes)
            : storeConditionally(how, cas, entry, input, request, attributes);
    counters.add(Counter.CMD_SET, outcome == Outcome.DEFERRED ? 0 : 1);
    return outcome;
  }

  /** A failure removes the old value, which the client meant to be gone. */
  private Outcome set(Entry entry, byte[] input, Request request, Attributes attributes) {
    Outcome outcome = values.store(entry, input, request, attributes);
    if (outcome == Outcome.NO_MEMORY) {
      entry.remove();
    }
    return outcome;
  }

  private Outcome storeConditionally(
      Command how, long cas, Entry entry, byte[] input, Request request, Attributes attributes) {
    if (how == Command.APPEND || how == Command.PREPEND) {
      return differs(entry, cas)
          ? Outcome.EXISTS
          : values.concatenate(entry, how == Command.APPEND, input, request, attributes);
    }
    boolean wanted =
        how == Command.REPLACE
            ? entry.exists()
            : !entry.exists()
                || (request.command != Command.MS
                    && isLease(entry)
                    && (entry.marks() & Item.WIN_SENT) != 0);
    return wanted ? values.store(entry, input, request, attributes) : Outcome.NOT_STORED;
  }

  private Outcome compareAndSet(
      long cas, Entry entry, byte[] input, Request request, Attributes attributes) {
    if (!entry.exists()) {
      counters.increment(Counter.CAS_MISSES);
      return Outcome.NOT_FOUND;
    } else if (entry.cas() != cas) {
      counters.increment(Counter.CAS_BADVAL);
      return Outcome.EXISTS;
    }
    counters.increment(Counter.CAS_HITS);
    return values.store(entry, input, request, attributes);
  }

  private static boolean differs(Entry entry, long cas) {
    return cas != 0 && entry.exists() && entry.cas() != cas;
  }

  /** For a value that is too large. What a set was to replace must not be served any longer. */
  public void refuseOversized(Entry entry, Command command) {
    counters.increment(Counter.STORE_TOO_LARGE);
    if (command == Command.SET || command == Command.MS) {
      entry.remove();
    }
  }

  /**
   * Whether a delete would go ahead, if the item must have this cas value. Counts one that would
   * not.
   */
  public Outcome checkDelete(Entry entry, boolean compares, long cas) {
    if (entry.exists() && (!compares || entry.cas() == cas)) {
      return Outcome.DONE;
    }
    counters.increment(Counter.DELETE_MISSES);
    return entry.exists() ? Outcome.EXISTS : Outcome.NOT_FOUND;
  }

  /** Checks a cas value other than 0. */
  @CanIgnoreReturnValue
  public Outcome delete(Entry entry, long cas) {
    Outcome outcome = checkDelete(entry, cas != 0, cas);
    if (outcome == Outcome.DONE) {
      counters.increment(Counter.DELETE_HITS);
      entry.remove();
    }
    return outcome;
  }

  /**
   * Increments or decrements, and checks a cas value other than 0. The result is {@link #number}.
   */
  public Outcome add(Entry entry, boolean increments, long delta, long cas, Attributes attributes) {
    if (!entry.exists()) {
      counters.increment(increments ? Counter.INCR_MISSES : Counter.DECR_MISSES);
      return Outcome.NOT_FOUND;
    }
    // As in memcached, an empty value is no number whatever its cas value.
    return differs(entry, cas) && entry.valueLength() > 0
        ? Outcome.EXISTS
        : values.add(entry, increments, delta, attributes);
  }

  /** The same, for an item that keeps its flags and expiry. */
  public Outcome add(Entry entry, boolean increments, long delta, long cas) {
    if (entry.exists()) {
      changed.ofNewItem(entry.flags(), entry.expiresAtMillis());
    }
    return add(entry, increments, delta, cas, changed);
  }

  public Outcome storeNumber(Entry entry, long value, Attributes attributes) {
    return values.storeNumber(entry, value, attributes);
  }

  public long number() {
    return values.number();
  }

  public Outcome storeEmpty(Entry entry, Attributes attributes) {
    return values.storeEmpty(entry, attributes);
  }
}
