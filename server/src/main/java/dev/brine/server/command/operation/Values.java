package dev.brine.server.command.operation;

import dev.brine.protocol.request.Decimal;
import dev.brine.protocol.request.Request;
import dev.brine.server.command.Counter;
import dev.brine.server.command.Counters;
import dev.brine.server.command.Digits;
import dev.brine.server.command.ReplyWriter;
import dev.brine.server.command.transfer.LargeValues;
import dev.brine.server.store.Attributes;
import dev.brine.server.store.Entry;
import dev.brine.server.store.Upload;
import dev.brine.server.store.ValueSink;
import java.nio.ByteBuffer;
import java.util.function.Supplier;

/**
 * The ways to put a value into an open entry: a request's, a joined one, or a number. One per
 * thread.
 */
final class Values implements ValueSink {
  /** Longer values are joined in the cache's memory. */
  private static final int SCRATCH_BYTES = 64 << 10;

  private final ReplyWriter reply;
  private final Supplier<LargeValues> largeValues;
  private final Counters counters;
  private final int maxValueBytes;
  private final Decimal decimal = new Decimal();

  /** It grows when it has to, which on most threads is never. */
  private byte[] scratch = new byte[64];

  private int position;
  private long number;

  Values(
      ReplyWriter reply, Supplier<LargeValues> largeValues, Counters counters, int maxValueBytes) {
    this.reply = reply;
    this.largeValues = largeValues;
    this.counters = counters;
    this.maxValueBytes = maxValueBytes;
  }

  /** Stores the request's value, with no condition. */
  Outcome store(Entry entry, byte[] input, Request request, Attributes attributes) {
    Upload uploaded = largeValues.get().uploaded();
    return uploaded == null
        ? put(entry, input, request.valueOffset, request.valueLength, attributes)
        : outcomeOf(uploaded.size() == request.valueLength && entry.put(uploaded, attributes));
  }

  /**
   * Adds the request's value at either end. The item keeps its flags and expiry. The request may be
   * {@linkplain LargeValues deferred}.
   */
  Outcome concatenate(
      Entry entry, boolean atEnd, byte[] input, Request request, Attributes attributes) {
    if (!entry.exists() || (long) entry.valueLength() + request.valueLength > maxValueBytes) {
      return Outcome.NOT_STORED;
    }
    int length = entry.valueLength() + request.valueLength;
    attributes.flags = entry.flags();
    attributes.expiresAtMillis = entry.expiresAtMillis();
    Upload uploaded = largeValues.get().uploaded();
    if (uploaded != null && uploaded.size() < request.valueLength) {
      return outcomeOf(false);
    } else if (atEnd
        && uploaded == null
        && entry.tryAppend(input, request.valueOffset, request.valueLength, attributes)) {
      return Outcome.DONE;
    } else if (!entry.exists()) {
      return Outcome.NOT_STORED;
    } else if (length <= SCRATCH_BYTES) {
      clearScratch(length);
      join(entry, atEnd, input, request, this);
      return put(entry, scratch, 0, length, attributes);
    }
    Upload room = largeValues.get().roomToAppend(length, entry.valueLength());
    if (room != null) {
      join(entry, atEnd, input, request, room);
    } else if (largeValues.get().isDeferred()) {
      return Outcome.DEFERRED;
    }
    Outcome outcome = outcomeOf(room != null && entry.put(room, attributes));
    largeValues.get().endAppend();
    return outcome;
  }

  private void join(Entry entry, boolean atEnd, byte[] input, Request request, ValueSink joined) {
    reply.countWork(entry.valueLength() + request.valueLength);
    if (atEnd) {
      entry.readValue(joined);
    }
    Upload uploaded = largeValues.get().uploaded();
    if (uploaded != null) {
      uploaded.read(joined);
    } else {
      joined.write(ByteBuffer.wrap(input), request.valueOffset, request.valueLength);
    }
    if (!atEnd) {
      entry.readValue(joined);
    }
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
    if (length > 0) {
      reply.countWork(length);
      clearScratch(length);
      entry.readValue(this);
    }
    byte[] text = scratch;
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

  private void clearScratch(int length) {
    scratch = length > scratch.length ? new byte[SCRATCH_BYTES] : scratch;
    position = 0;
  }

  private static boolean isSpace(byte b) {
    return b == ' ' || (b >= '\t' && b <= '\r');
  }

  private Outcome put(Entry entry, byte[] value, int offset, int length, Attributes attributes) {
    return outcomeOf(entry.put(value, offset, length, attributes));
  }

  private Outcome outcomeOf(boolean stored) {
    if (stored) {
      return Outcome.DONE;
    }
    counters.increment(Counter.STORE_NO_MEMORY);
    return Outcome.NO_MEMORY;
  }

  @Override
  public void write(ByteBuffer source, int offset, int length) {
    source.get(offset, scratch, position, length);
    position += length;
  }
}
