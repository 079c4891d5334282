package dev.brine.protocol.request;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import dev.brine.protocol.Limits;
import dev.brine.protocol.ReplyLine;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The {@link Parser} of the binary protocol. Numbers are big-endian.
 *
 * <pre>
 * 0       1        2            4               5      8             12       16    24
 * | magic | opcode | key length | extras length | 0... | body length | opaque | cas | extras | key | value |
 * </pre>
 */
public final class BinaryParser extends Parser {
  /** The first byte of every request. No text command starts with it. */
  public static final byte MAGIC = (byte) 0x80;

  public static final int HEADER_BYTES = 24;

  private static final VarHandle INT =
      MethodHandles.byteArrayViewVarHandle(int[].class, ByteOrder.BIG_ENDIAN);
  private static final VarHandle LONG =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.BIG_ENDIAN);

  private final int maxValueBytes;
  private long bytesToSkip;

  public BinaryParser(int maxValueBytes) {
    this.maxValueBytes = maxValueBytes;
  }

  @Override
  public void rewindTo(Request request) {
    super.rewindTo(request);
    bytesToSkip = 0;
  }

  @Override
  public boolean next(byte[] input, int end, Request request) {
    if (bytesToSkip > 0) {
      int skipped = (int) Math.min(bytesToSkip, end - position);
      bytesToSkip -= skipped;
      position += skipped;
    }
    if (position == end || streaming) {
      return want(1);
    }
    request.begin(position, false);
    if (input[position] != MAGIC) {
      return refuseAndClose(request, null, end);
    } else if (end - position < HEADER_BYTES) {
      return want(HEADER_BYTES);
    }
    Opcode opcode = Opcode.of(input[position + 1]);
    // Storing a reference costs a collector barrier.
    if (request.opcode != opcode || request.command != opcode.command) {
      request.opcode = opcode;
      request.command = opcode.command;
    }
    request.opcodeByte = input[position + 1];
    request.noreply = (request.opcodeByte & 0xFF) == opcode.quiet;
    request.opaque = (int) INT.get(input, position + 12);
    request.cas = (long) LONG.get(input, position + 16);
    int keyLength = (int) INT.get(input, position) & 0xFFFF;
    int extras = input[position + 4] & 0xFF;
    long valueLength = unsigned(input, position + 8) - extras - keyLength;
    if (valueLength < 0) {
      return refuseAndClose(request, ReplyLine.ERROR, end);
    } else if (keyLength > Limits.MAX_KEY_BYTES
        || (opcode != Opcode.UNKNOWN && !opcode.takes(extras, keyLength, valueLength))) {
      return refuseAndClose(request, ReplyLine.BAD_FORMAT, end);
    }
    return body(input, end, extras, keyLength, valueLength, request);
  }

  private boolean body(
      byte[] input, int end, int extras, int keyLength, long valueLength, Request request) {
    int key = position + HEADER_BYTES + extras;
    int value = key + keyLength;
    if (value > end) {
      return want(value - position);
    }
    Opcode.Parts parts = request.opcode.parts;
    if (parts == Opcode.Parts.KEY || parts == Opcode.Parts.KEY_AND_VALUE) {
      request.setKey(key, value, true);
    } else {
      request.words = List.of(new String(input, key, keyLength, ISO_8859_1));
    }
    if (request.opcode == Opcode.UNKNOWN) {
      request.refuse(ReplyLine.ERROR);
    } else if (valueLength
        > (parts == Opcode.Parts.WORD_AND_VALUE ? Limits.MAX_LINE_BYTES : maxValueBytes)) {
      request.refuse(
          request.keyLength > 0 ? Request.Kind.OVERSIZED : Request.Kind.INVALID,
          ReplyLine.TOO_LARGE);
    }
    if (request.kind != Request.Kind.COMMAND) {
      position = value;
      bytesToSkip = valueLength;
      return true;
    }
    readExtras(input, position + HEADER_BYTES, extras, request);
    request.valueOffset = value;
    request.valueLength = (int) valueLength;
    if (valueLength > end - value) {
      return streamOrWait(end, value + request.valueLength - position, request);
    }
    position = value + request.valueLength;
    return true;
  }

  /** Whatever else they hold, extras end in an exptime, or in the level of a verbosity request. */
  private static void readExtras(byte[] input, int at, int length, Request request) {
    request.exptime = length == 0 ? 0 : unsigned(input, at + length - Integer.BYTES);
    request.flags = length == 8 ? (int) INT.get(input, at) : 0;
    if (length == 20) {
      request.delta = (long) LONG.get(input, at);
      request.initial = (long) LONG.get(input, at + Long.BYTES);
    }
  }

  private static long unsigned(byte[] input, int at) {
    return Integer.toUnsignedLong((int) INT.get(input, at));
  }

  @Override
  public boolean endValue(byte[] input, int end, byte lastOfValue, Request request) {
    skipValue(0, request);
    return true;
  }

  @Override
  public void skipValue(int bytes, Request request) {
    request.kind = Request.Kind.COMMAND;
    streaming = false;
    bytesToSkip = bytes;
  }

  private boolean refuseAndClose(Request request, @Nullable ReplyLine error, int end) {
    request.refuse(Request.Kind.FATAL, error);
    position = end;
    return true;
  }
}
