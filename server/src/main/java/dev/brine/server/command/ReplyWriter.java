package dev.brine.server.command;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.brine.protocol.ReplyLine;
import dev.brine.server.hash.Key;
import dev.brine.server.store.Item;
import dev.brine.server.store.PinnedValue;
import dev.brine.server.store.ValueSink;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/** Builds replies in one reused array, and hands them on in pieces of at most its size. */
public final class ReplyWriter implements ValueSink {
  /** Where replies go. */
  public interface Output {
    /** Must copy the bytes. */
    void send(byte[] bytes, int length);

    /** Sends the value from its own memory, and closes it whatever happens. */
    void send(PinnedValue value);
  }

  public static final int BUFFER_BYTES = 64 << 10;

  /** Longer than any fixed line, key or number. */
  private static final int SMALL_BYTES = 512;

  /** Up to here, copying by words costs less than setting up a bulk copy. */
  private static final int SHORT_VALUE_BYTES = 32;

  private static final VarHandle WORD =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final long VALUE_WORD = (long) WORD.get("VALUE   ".getBytes(US_ASCII), 0);

  private static final VarHandle BIG_INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);

  private final byte[] buffer = new byte[BUFFER_BYTES];
  private final Output output;
  private int position;
  private long sentBytes;
  private long workBytes;
  private int turnBytes;

  public ReplyWriter(Output output) {
    this.output = output;
  }

  public boolean isTurnOver() {
    return sentBytes + workBytes + position >= turnBytes;
  }

  /** Counts copying that writes no reply against the turn, so that it too has to yield. */
  public void countWork(int bytes) {
    workBytes += bytes;
  }

  public void countSlowCommand() {
    countWork(turnBytes);
  }

  /** Hands on what is left, and returns the size of the turn's whole reply. */
  public long endTurn() {
    send();
    return sentBytes;
  }

  /** Drops any reply that a failure left half written, so that it cannot reach this connection. */
  public void startTurn(int bytes) {
    turnBytes = bytes;
    workBytes = 0;
    position = 0;
    sentBytes = 0;
  }

  private void send() {
    int length = position;
    if (length > 0) {
      position = 0;
      sentBytes += length;
      output.send(buffer, length);
    }
  }

  private void reserveSmall() {
    if (position > BUFFER_BYTES - SMALL_BYTES) {
      send();
    }
  }

  public void line(ReplyLine line) {
    reserveSmall();
    position = line.writeTo(buffer, position);
  }

  /** A line of text with one character per byte. */
  public void line(String text) {
    text(text).endLine();
  }

  @CanIgnoreReturnValue
  public ReplyWriter text(String text) {
    for (int i = 0; i < text.length(); i++) {
      put(text.charAt(i));
    }
    return this;
  }

  @CanIgnoreReturnValue
  public ReplyWriter put(char c) {
    reserveSmall();
    buffer[position++] = (byte) c;
    return this;
  }

  public void endLine() {
    reserveSmall();
    position = lineEnd(position);
  }

  private int lineEnd(int at) {
    WORD.set(buffer, at, (long) ('\r' | '\n' << 8));
    return at + 2;
  }

  /** A key or token. */
  @CanIgnoreReturnValue
  public ReplyWriter token(byte[] source, int offset, int length) {
    reserveSmall();
    System.arraycopy(source, offset, buffer, position, length);
    position += length;
    return this;
  }

  @CanIgnoreReturnValue
  public ReplyWriter unsigned(long value) {
    reserveSmall();
    position = Digits.write(value, buffer, position);
    return this;
  }

  @CanIgnoreReturnValue
  public ReplyWriter signed(long value) {
    return value < 0 ? put('-').unsigned(-value) : unsigned(value);
  }

  public void bigEndian(long first, long second, long third) {
    reserveSmall();
    WORD.set(buffer, position + 16, Long.reverseBytes(third));
    WORD.set(buffer, position + 8, Long.reverseBytes(second));
    WORD.set(buffer, position, Long.reverseBytes(first));
    position += 24;
  }

  public void bigEndian(int value) {
    reserveSmall();
    BIG_INT.set(buffer, position, value);
    position += Integer.BYTES;
  }

  public void key(Key key) {
    reserveSmall();
    position = key.writeTo(buffer, position);
  }

  /** The line before a value in a classic retrieval. */
  public void valueLine(Key key, Item item, boolean withCas) {
    reserveSmall();
    WORD.set(buffer, position, VALUE_WORD);
    int at = key.writeTo(buffer, position + "VALUE ".length());
    at = field(item.valueLength(), field(Integer.toUnsignedLong(item.flags()), at));
    position = lineEnd(withCas ? field(item.cas(), at) : at);
  }

  private int field(long value, int at) {
    buffer[at] = ' ';
    return Digits.write(value, buffer, at + 1);
  }

  /** Adds a value to the reply without copying it, and closes it whatever happens. */
  public void pinned(PinnedValue value) {
    try {
      send();
    } catch (RuntimeException | Error e) {
      value.close();
      throw e;
    }
    sentBytes += value.bytes();
    output.send(value);
  }

  @Override
  public void write(byte[] page, int length) {
    if (position > BUFFER_BYTES - Math.max(length, SHORT_VALUE_BYTES)) {
      send();
    }
    if (length <= SHORT_VALUE_BYTES) {
      // This copies too much. What lies beyond the position is never sent.
      WORD.set(buffer, position + 24, (long) WORD.get(page, 24));
      WORD.set(buffer, position + 16, (long) WORD.get(page, 16));
      WORD.set(buffer, position + 8, (long) WORD.get(page, 8));
      WORD.set(buffer, position, (long) WORD.get(page, 0));
    } else {
      System.arraycopy(page, 0, buffer, position, length);
    }
    position += length;
  }

  @Override
  public void write(ByteBuffer source, int offset, int length) {

    for (int done = 0; done < length; ) {
      if (position == BUFFER_BYTES) {
        send();
      }
      int piece = Math.min(length - done, BUFFER_BYTES - position);
      source.get(offset + done, buffer, position, piece);
      position += piece;
      done += piece;
    }
  }
}
