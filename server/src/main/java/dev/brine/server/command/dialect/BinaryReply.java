package dev.brine.server.command.dialect;

import dev.brine.protocol.request.Request;
import dev.brine.server.command.ReplyWriter;

/**
 * Writes the binary protocol's replies, whose header mirrors a request's, with a status at its
 * bytes 6 and 7.
 */
final class BinaryReply {
  private static final long MAGIC = 0x81;

  private final ReplyWriter reply;

  BinaryReply(ReplyWriter reply) {
    this.reply = reply;
  }

  void header(
      byte opcode,
      int opaque,
      BinaryStatus status,
      int extras,
      int keyLength,
      int valueLength,
      long cas) {
    reply.bigEndian(
        MAGIC << 56
            | (opcode & 0xFFL) << 48
            | (long) keyLength << 32
            | (long) extras << 24
            | status.code,
        (long) (extras + keyLength + valueLength) << 32 | Integer.toUnsignedLong(opaque),
        cas);
  }

  /** Success with nothing to say, unless the request is quiet, or else the error. */
  void status(Request request, BinaryStatus status, long cas) {
    if (status != BinaryStatus.OK || !request.noreply) {
      text(request.opcodeByte, request.opaque, status, "", status.message, cas);
    }
  }

  void text(Request request, String key, String value) {
    text(request.opcodeByte, request.opaque, BinaryStatus.OK, key, value, 0);
  }

  void text(byte opcode, int opaque, BinaryStatus status, String key, String value, long cas) {
    header(opcode, opaque, status, 0, key.length(), value.length(), cas);
    reply.text(key).text(value);
  }
}
