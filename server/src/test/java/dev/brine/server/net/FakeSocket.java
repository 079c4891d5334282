package dev.brine.server.net;

import dev.brine.server.net.flow.ByteQueue;
import dev.brine.server.net.flow.ClientSocket;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.Random;

/** A socket with small kernel buffers, whose reads and writes are often short. */
final class FakeSocket implements ClientSocket {
  private final Random random;

  /** What the kernel holds in each direction. Both buffers are kept ready for writing. */
  final ByteBuffer toServer;

  final ByteBuffer toClient;

  boolean isClientShut;
  boolean isServerShut;
  boolean isReset;
  boolean isClosed;

  /** It is a flag, since a connection would catch an exception. */
  boolean wasMisused;

  private Runnable onReady;
  private boolean watchesReads;
  private boolean watchesWrites;

  FakeSocket(Random random, int bufferBytes) {
    this.random = random;
    this.toServer = ByteBuffer.allocate(bufferBytes);
    this.toClient = ByteBuffer.allocate(bufferBytes);
  }

  /** All of the bytes, or some, or very few. */
  int someOf(int bytes) {
    int most = random.nextInt(8) == 0 ? Math.min(bytes, 8) : bytes;
    return most == 0 || random.nextBoolean() ? most : 1 + random.nextInt(most);
  }

  /** Does what a level-triggered poll does, and returns whether the socket was ready. */
  boolean poll() {
    boolean isReadable = toServer.position() > 0 || isClientShut || isReset;
    boolean isWritable = toClient.hasRemaining() || isReset;
    boolean isReady = !isClosed && ((watchesReads && isReadable) || (watchesWrites && isWritable));
    if (isReady) {
      onReady.run();
    }
    return isReady;
  }

  @Override
  public void start(Runnable onReady) {
    this.onReady = onReady;
  }

  @Override
  public void watch(Reads reads, boolean writes) {
    wasMisused |= isClosed;
    watchesReads = reads != Reads.NONE;
    watchesWrites = writes;
  }

  @Override
  public int read(ByteBuffer target, int offset, int length) throws IOException {
    wasMisused |= isClosed || length <= 0;
    if (toServer.position() == 0) {
      failIfReset();
      return isClientShut ? END_OF_INPUT : 0;
    }
    int taken = someOf(Math.min(length, toServer.position()));
    target.put(offset, toServer, 0, taken);
    toServer.flip().position(taken).compact();
    return taken;
  }

  @Override
  public int write(ByteQueue source) throws IOException {
    wasMisused |= isClosed || isServerShut;
    failIfReset();
    int taken = source.moveTo(toClient, toClient.position(), someOf(toClient.remaining()));
    toClient.position(toClient.position() + taken);
    return taken;
  }

  private void failIfReset() throws IOException {
    if (isReset) {
      throw new IOException("Connection reset by peer");
    }
  }

  @Override
  public boolean flush() {
    return true;
  }

  @Override
  public boolean shutdownOutput() throws IOException {
    failIfReset();
    isServerShut = true;
    return true;
  }

  @Override
  public long heldBytes() {
    return 0;
  }

  /** As in Linux, a close over unread input destroys the replies that are on their way. */
  @Override
  public void close() {
    wasMisused |= isClosed;
    isClosed = true;
    if (toServer.position() > 0) {
      toClient.clear();
    }
  }
}
