package dev.brine.server.testing;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Arrays;

/** A request or a reply of the binary protocol, in text with one character per byte. */
public record Packet(
    int opcode, int status, int opaque, long cas, String extras, String key, String value) {
  public static Packet of(int opcode, String extras, String key, String value) {
    return new Packet(opcode, 0, 0x0BADCAFE + opcode, 0, extras, key, value);
  }

  /** Each as four bytes. */
  public static String ints(long... numbers) {
    var bytes = ByteBuffer.allocate(4 * numbers.length);
    Arrays.stream(numbers).forEach(number -> bytes.putInt((int) number));
    return new String(bytes.array(), ISO_8859_1);
  }

  public Packet withCas(long other) {
    return new Packet(opcode, status, opaque, other, extras, key, value);
  }

  public String asRequest() {
    String body = extras + key + value;
    return ints(
            0x80L << 24 | opcode << 16 | key.length(),
            (long) extras.length() << 24,
            body.length(),
            opaque,
            cas >>> 32,
            cas)
        + body;
  }

  public Packet ask(Wire wire) throws IOException {
    wire.send(asRequest());
    return readFrom(wire);
  }

  public static Packet readFrom(Wire wire) throws IOException {
    var header = ByteBuffer.wrap(wire.read(24).getBytes(ISO_8859_1));
    assertThat(header.get(0)).isEqualTo((byte) 0x81);
    String extras = wire.read(header.get(4));
    String key = wire.read(header.getShort(2));
    String value = wire.read(header.getInt(8) - extras.length() - key.length());
    return new Packet(
        header.get(1) & 0xFF,
        header.getShort(6),
        header.getInt(12),
        header.getLong(16),
        extras,
        key,
        value);
  }
}
