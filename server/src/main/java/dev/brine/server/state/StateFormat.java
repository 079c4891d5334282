package dev.brine.server.state;

import static java.nio.charset.StandardCharsets.US_ASCII;

import java.nio.ByteBuffer;
import java.util.zip.CRC32C;

/**
 * Version 1 of the state file. Numbers are big-endian.
 *
 * <pre>
 * file    | "BRINESTA" | version 4 | CRC-32C of both 4 | block ... |
 * block   | length 4, at most 1 MiB | CRC-32C of the block's number (8) and data 4 | data |
 *
 * The blocks' data, joined:
 *         | saved at, Unix ms 8 | highest stamp 8 | item ... | 0 | item count 8 |
 * item    | key length 1 | uses (high 4 bits), marks (low 4) 1 | client flags 4 | idle seconds 4 |
 *         | ms left to live, or -1 8 | stamp 8 | cas 8 | value length 4 | key | value |
 * </pre>
 *
 * <p>Items come in falling order of value. No hash or seed is stored.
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
