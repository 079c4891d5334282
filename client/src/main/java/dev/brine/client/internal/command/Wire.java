package dev.brine.client.internal.command;

import dev.brine.protocol.Limits;
import java.util.List;

/** Lays out a command's bytes. Text is ASCII, and any arguments start with a space. */
final class Wire {
  private static final String CRLF = "\r\n";

  private final byte[] bytes;
  private int length;

  private Wire(int capacity) {
    bytes = new byte[capacity];
  }

  static byte[] line(String text) {
    return new Wire(text.length() + 2).put(text).put(CRLF).bytes;
  }

  static byte[] line(String command, byte[] key, String arguments) {
    return withRoomFor(0, command, key, arguments).bytes;
  }

  static byte[] line(String command, List<byte[]> keys) {
    var wire = new Wire(command.length() + keys.stream().mapToInt(key -> 1 + key.length).sum() + 2);
    wire.put(command);
    keys.forEach(key -> wire.put(" ").put(key));
    return wire.put(CRLF).bytes;
  }

  static byte[] lineAndData(String command, byte[] key, String arguments, byte[] data) {
    if (data.length > Limits.MAX_VALUE_BYTES) {
      throw new IllegalArgumentException(
          "The value is %d bytes, and no server takes more than %d."
              .formatted(data.length, Limits.MAX_VALUE_BYTES));
    }
    return withRoomFor(data.length + 2, command, key, arguments).put(data).put(CRLF).bytes;
  }

  private static Wire withRoomFor(int moreBytes, String command, byte[] key, String arguments) {
    var wire = new Wire(command.length() + 1 + key.length + arguments.length() + 2 + moreBytes);
    return wire.put(command).put(" ").put(key).put(arguments).put(CRLF);
  }

  private Wire put(String ascii) {
    for (int i = 0; i < ascii.length(); i++) {
      bytes[length++] = (byte) ascii.charAt(i);
    }
    return this;
  }

  private Wire put(byte[] part) {
    System.arraycopy(part, 0, bytes, length, part.length);
    length += part.length;
    return this;
  }
}
