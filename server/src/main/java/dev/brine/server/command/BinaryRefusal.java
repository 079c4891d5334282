package dev.brine.server.command;

import static java.nio.charset.StandardCharsets.US_ASCII;

import dev.brine.protocol.request.Request;
import java.nio.ByteBuffer;

/** Tells a client of the binary protocol, in that protocol, that it is not spoken here. */
final class BinaryRefusal {
  private static final int HEADER_BYTES = 24;
  private static final byte RESPONSE_MAGIC = (byte) 0x81;
  private static final short NOT_SUPPORTED = 0x83;
  private static final byte[] MESSAGE =
      "Brine does not support the binary protocol: use the text protocol".getBytes(US_ASCII);

  private BinaryRefusal() {}

  /** Echoes the opcode and the opaque value, as far as they have arrived. */
  static void write(byte[] input, Request request, ReplyWriter reply) {
    ByteBuffer asked = ByteBuffer.allocate(HEADER_BYTES);
    asked.put(input, request.valueOffset, Math.min(request.valueLength, HEADER_BYTES));
    ByteBuffer answer = ByteBuffer.allocate(HEADER_BYTES + MESSAGE.length);
    answer.put(0, RESPONSE_MAGIC).put(1, asked.get(1)).putShort(6, NOT_SUPPORTED);
    answer.putInt(8, MESSAGE.length).putInt(12, asked.getInt(12)).put(HEADER_BYTES, MESSAGE);
    reply.write(answer, 0, answer.capacity());
  }
}
