package dev.brine.protocol.reply;

import dev.brine.protocol.KeyEscaping;
import dev.brine.protocol.Limits;
import dev.brine.protocol.reply.Reply.MetaCode;
import dev.brine.protocol.reply.Reply.MetaFlags;
import dev.brine.protocol.reply.Reply.RefusalKind;
import dev.brine.protocol.reply.Reply.Status;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * Parses the replies on one connection, however the bytes are split. It keeps what it needs of an
 * unfinished reply, so the caller never holds on to input. Not thread-safe, and of no further use
 * once it has thrown.
 */
public final class ReplyParser {
  /** A declared length is believed up to here. Past it, memory follows the bytes that arrive. */
  private static final int TRUSTED_DATA_BYTES = 1 << 20;

  private static final long MAX_CLIENT_FLAGS = 0xffff_ffffL;
  private static final long ANY_UNSIGNED = -1;
  private static final byte[] NO_DATA = {};
  private static final Status[] STATUSES = Status.values();
  private static final MetaCode[] META_CODES = MetaCode.values();
  private static final RefusalKind[] REFUSAL_KINDS = RefusalKind.values();

  private final LineReader line = new LineReader();

  /** The reply whose data block is arriving, or null between replies. */
  private @Nullable Reply unfinished;

  private byte[] data = NO_DATA;
  private int dataBytes;

  /** How much of the data block and its CRLF has arrived. */
  private int received;

  /** Returns the next whole reply, or null once all of {@code input} is used up without one. */
  public @Nullable Reply next(ByteBuffer input) throws MalformedReplyException {
    Reply reply = unfinished;
    if (reply == null) {
      if (!line.gather(input)) {
        return null;
      }
      reply = parseLine();
      if (!hasDataBlock(reply)) {
        return reply;
      }
    }
    if (!gatherData(input)) {
      unfinished = reply;
      return null;
    }
    unfinished = null;
    Reply whole = dataBytes > TRUSTED_DATA_BYTES ? withGrownData(reply) : reply;
    data = NO_DATA;
    return whole;
  }

  private Reply parseLine() throws MalformedReplyException {
    if (line.take("VALUE")) {
      return parseValue();
    }
    Status status = line.takeOneOf(STATUSES);
    if (status != null) {
      return ending(status);
    }
    if (line.startsWithDigit()) {
      return ending(new Reply.Counter(line.unsigned(ANY_UNSIGNED)));
    }
    MetaCode code = line.takeOneOf(META_CODES);
    if (code != null) {
      int length = code == MetaCode.VA ? valueLength() : 0;
      MetaFlags flags = parseMetaFlags();
      return new Reply.Meta(code, flags, code == MetaCode.VA ? startData(length) : NO_DATA);
    }
    if (line.take("STAT")) {
      return new Reply.Stat(line.text(), line.rest());
    }
    if (line.take("KEY")) {
      byte[] key = checkedKey(KeyEscaping.unescape(line.text()));
      return ending(new Reply.ListedKey(key, valueLength(), line.secondsLeft()));
    }
    RefusalKind kind = line.takeOneOf(REFUSAL_KINDS);
    if (kind != null) {
      return new Reply.Refusal(kind, line.rest());
    }
    throw line.malformed("a line that is no memcached reply");
  }

  private Reply parseValue() throws MalformedReplyException {
    byte[] key = checkedKey(line.word());
    int clientFlags = (int) line.unsigned(MAX_CLIENT_FLAGS);
    int length = valueLength();
    OptionalLong cas =
        line.hasMore() ? OptionalLong.of(line.unsigned(ANY_UNSIGNED)) : OptionalLong.empty();
    line.expectEnd();
    return new Reply.Value(key, clientFlags, cas, startData(length));
  }

  private MetaFlags parseMetaFlags() throws MalformedReplyException {
    byte[] key = null;
    OptionalLong cas = OptionalLong.empty();
    OptionalLong clientFlags = OptionalLong.empty();
    OptionalLong secondsLeft = OptionalLong.empty();
    boolean stale = false;
    boolean wonByAnother = false;
    while (line.hasMore()) {
      switch (line.letter()) {
        case 'k' -> key = line.word();
        case 'c' -> cas = OptionalLong.of(line.unsigned(ANY_UNSIGNED));
        case 'f' -> clientFlags = OptionalLong.of(line.unsigned(MAX_CLIENT_FLAGS));
        case 't' -> secondsLeft = OptionalLong.of(line.secondsLeft());
        case 'X' -> stale = true;
        case 'Z' -> wonByAnother = true;
        default -> {}
      }
      line.skipRestOfWord();
    }
    return new MetaFlags(key, cas, clientFlags, secondsLeft, stale, wonByAnother);
  }

  private Reply ending(Reply reply) throws MalformedReplyException {
    line.expectEnd();
    return reply;
  }

  private byte[] checkedKey(byte[] key) throws MalformedReplyException {
    if (key.length > Limits.MAX_KEY_BYTES) {
      throw line.malformed("a key longer than " + Limits.MAX_KEY_BYTES + " bytes");
    }
    return key;
  }

  private int valueLength() throws MalformedReplyException {
    return (int) line.unsigned(Limits.MAX_VALUE_BYTES);
  }

  private static boolean hasDataBlock(Reply reply) {
    return reply instanceof Reply.Value
        || (reply instanceof Reply.Meta meta && meta.code() == MetaCode.VA);
  }

  private byte[] startData(int length) {
    dataBytes = length;
    received = 0;
    data = new byte[Math.min(length, TRUSTED_DATA_BYTES)];
    return data;
  }

  private boolean gatherData(ByteBuffer input) throws MalformedReplyException {
    if (received < dataBytes) {
      int count = Math.min(dataBytes - received, input.remaining());
      if (received + count > data.length) {
        data = Arrays.copyOf(data, (int) Math.min(dataBytes, 2L * (received + count)));
      }
      input.get(data, received, count);
      received += count;
    }
    while (received < dataBytes + 2 && input.hasRemaining()) {
      if (input.get() != (received++ == dataBytes ? '\r' : '\n')) {
        throw line.malformed("a value that is not as long as its line says");
      }
    }
    return received == dataBytes + 2;
  }

  private Reply withGrownData(Reply reply) {
    if (reply instanceof Reply.Value value) {
      return new Reply.Value(value.key(), value.clientFlags(), value.cas(), data);
    }
    return new Reply.Meta(MetaCode.VA, ((Reply.Meta) reply).flags(), data);
  }
}
