package dev.brine.server.state;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.ReadableByteChannel;

/** The data of a state file's blocks, as one stream. No byte is given out before it is checked. */
final class BlockInput {
  private final ReadableByteChannel in;
  private final ByteBuffer block = ByteBuffer.allocate(StateFormat.MAX_BLOCK_BYTES).limit(0);
  private long blocks;

  BlockInput(ReadableByteChannel in) throws IOException {
    this.in = in;
    ByteBuffer preamble = fill(ByteBuffer.allocate(StateFormat.PREAMBLE_BYTES));
    if (preamble.getLong() != StateFormat.MAGIC) {
      throw new UnusableStateException("is not a Brine state file");
    }
    int version = preamble.getInt();
    if (version > StateFormat.VERSION) {
      throw new UnusableStateException(
          "has format %d, which is newer than this release's format %d"
              .formatted(version, StateFormat.VERSION));
    } else if (version < 1 || preamble.getInt() != StateFormat.preambleChecksum(version)) {
      throw new UnusableStateException("is damaged in its first bytes");
    }
  }

  /** The number of blocks read so far. */
  long blocks() {
    return blocks;
  }

  void read(ByteBuffer target, int offset, int length) throws IOException {
    for (int done = 0; done < length; ) {
      int piece = available(length - done);
      target.put(offset + done, block, block.position(), piece);
      block.position(block.position() + piece);
      done += piece;
    }
  }

  void skip(int length) throws IOException {
    for (int done = 0; done < length; ) {
      int piece = available(length - done);
      block.position(block.position() + piece);
      done += piece;
    }
  }

  void expectEnd() throws IOException {
    if (block.hasRemaining() || in.read(ByteBuffer.allocate(1)) > 0) {
      throw new UnusableStateException("is damaged: it goes on past its end");
    }
  }

  private int available(int wanted) throws IOException {
    if (!block.hasRemaining()) {
      ByteBuffer header = fill(ByteBuffer.allocate(StateFormat.BLOCK_HEADER_BYTES));
      int length = header.getInt();
      if (length <= 0
          || length > StateFormat.MAX_BLOCK_BYTES
          || header.getInt() != StateFormat.checksum(blocks, fill(block.clear().limit(length)))) {
        throw new UnusableStateException(
            "is damaged: block %d fails its checksum".formatted(blocks));
      }
      blocks++;
    }
    return Math.min(wanted, block.remaining());
  }

  private ByteBuffer fill(ByteBuffer buffer) throws IOException {
    while (buffer.hasRemaining()) {
      if (in.read(buffer) < 0) {
        throw new UnusableStateException("is damaged: it is cut short");
      }
    }
    return buffer.flip();
  }
}
