package dev.brine.server.command;

import dev.brine.protocol.request.Decimal;
import dev.brine.protocol.request.Request;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Entry;
import dev.brine.server.store.ValueSink;
import java.nio.ByteBuffer;

/** The changes to an open entry that classic and meta commands share. One per thread. */
final class Mutations implements ValueSink {
  /** Longer values are joined in an array of their own, so that this one stays small. */
  private static final int SCRATCH_BYTES = 64 << 10;

  private final ReplyWriter reply;
  private final Counters counters;
  private final int maxValueBytes;
  private final Decimal decimal = new Decimal();
  private final byte[] scratch = new byte[SCRATCH_BYTES];

  private byte[] target = scratch;
  private int position;
  private long number;

  Mutations(ReplyWriter reply, Counters counters, int maxValueBytes) {
    this.reply = reply;
    this.counters = counters;
    this.maxValueBytes = maxValueBytes;
  }

  /** Stores the request's value, with no condition. */
  Outcome store(Entry entry, byte[] input, Request request, Attributes attributes) {
    return put(entry, input, request.valueOffset, request.valueLength, attributes);
  }

  /** As {@link #store}, but a failure removes the old value, which the client meant to be gone. */
  Outcome set(Entry entry, byte[] input, Request request, Attributes attributes) {
    Outcome outcome = store(entry, input, request, attributes);
    if (outcome == Outcome.NO_MEMORY) {
      entry.remove();
    }
    return outcome;
  }

  Outcome storeIf(
      boolean wanted, Entry entry, byte[] input, Request request, Attributes attributes) {
    return wanted ? store(entry, input, request, attributes) : Outcome.NOT_STORED;
  }

  Outcome compareAndSet(
      Entry entry, long cas, byte[] input, Request request, Attributes attributes) {
    if (!entry.exists()) {
      counters.increment(Counter.CAS_MISSES);
      return Outcome.NOT_FOUND;
    } else if (entry.cas() != cas) {
      counters.increment(Counter.CAS_BADVAL);
      return Outcome.EXISTS;
    }
    counters.increment(Counter.CAS_HITS);
    return store(entry, input, request, attributes);
  }

  /** Adds the request's value at either end. The item keeps its flags and expiry. */
  Outcome concatenate(
      Entry entry, boolean atEnd, byte[] input, Request request, Attributes attributes) {
    if (!entry.exists() || (long) entry.valueLength() + request.valueLength > maxValueBytes) {
      return Outcome.NOT_STORED;
    }
    int oldLength = entry.valueLength();
    int length = oldLength + request.valueLength;
    byte[] joined = read(entry, atEnd ? 0 : request.valueLength, length);
    System.arraycopy(
        input, request.valueOffset, joined, atEnd ? oldLength : 0, request.valueLength);
    attributes.flags = entry.flags();
    attributes.expiresAtMillis = entry.expiresAtMillis();
    return put(entry, joined, 0, length, attributes);
  }

  /** Increments with wrap-around, or decrements down to zero. The result is {@link #number}. */
  Outcome add(Entry entry, boolean increments, long delta, Attributes attributes) {
    long value = parseNumber(entry);
    if (decimal.takeFailure()) {
      return Outcome.NOT_A_NUMBER;
    }
    counters.increment(increments ? Counter.INCR_HITS : Counter.DECR_HITS);
    if (increments) {
      return storeNumber(entry, value + delta, attributes);
    }
    return storeNumber(
        entry, Long.compareUnsigned(delta, value) > 0 ? 0 : value - delta, attributes);
  }

  Outcome storeNumber(Entry entry, long value, Attributes attributes) {
    number = value;
    return put(entry, scratch, 0, Digits.write(value, scratch, 0), attributes);
  }

  long number() {
    return number;
  }

  Outcome storeEmpty(Entry entry, Attributes attributes) {
    return put(entry, scratch, 0, 0, attributes);
  }

  /** As in memcached, white space may come before the digits, and ends them. */
  private long parseNumber(Entry entry) {
    int length = entry.valueLength() <= SCRATCH_BYTES ? entry.valueLength() : 0;
    byte[] text = length > 0 ? read(entry, 0, length) : scratch;
    int start = 0;
    while (start < length && isSpace(text[start])) {
      start++;
    }
    int end = start;
    while (end < length && !isSpace(text[end])) {
      end++;
    }
    return decimal.unsigned(text, start, end);
  }

  private static boolean isSpace(byte b) {
    return b == ' ' || (b >= '\t' && b <= '\r');
  }

  private Outcome put(Entry entry, byte[] value, int offset, int length, Attributes attributes) {
    if (entry.put(value, offset, length, attributes)) {
      return Outcome.DONE;
    }
    counters.increment(Counter.STORE_NO_MEMORY);
    return Outcome.NO_MEMORY;
  }

  /** Copies the value to a position in an array of at least the given size. */
  private byte[] read(Entry entry, int at, int capacity) {
    byte[] result = capacity <= SCRATCH_BYTES ? scratch : new byte[capacity];
    reply.countWork(capacity);
    target = result;
    position = at;
    entry.readValue(this);
    target = scratch;
    return result;
  }

  @Override
  public void write(ByteBuffer source, int offset, int length) {
    source.get(offset, target, position, length);
    position += length;
  }
}
