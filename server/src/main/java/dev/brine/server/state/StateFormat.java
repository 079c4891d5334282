package dev.brine.server.state;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * The constants of the state file, whose layout is in {@code docs/operations.md}. Items come in the
 * order in which they would be evicted, and no hash or seed is stored.
 */
final class StateFormat {
  static final long MAGIC = ByteBuffer.wrap("BRINESTA".getBytes(US_ASCII)).getLong();
  static final int VERSION = 1;
  static final int PREAMBLE_BYTES = 16;
  static final int BLOCK_HEADER_BYTES = 8;
  static final int MAX_BLOCK_BYTES = 1 << 20;
  static final int ITEM_HEADER_BYTES = 38;
  static final long NO_EXPIRY = -1;

  private StateFormat() {}

  static int checksum(long prefix, ByteBuffer data) {
    CRC32C crc = new CRC32C();
    crc.update(ByteBuffer.allocate(Long.BYTES).putLong(0, prefix));
    crc.update(data.duplicate());
    return (int) crc.getValue();
  }

  static int preambleChecksum(int version) {
    return checksum(MAGIC, ByteBuffer.allocate(Integer.BYTES).putInt(0, version));
  }
}
