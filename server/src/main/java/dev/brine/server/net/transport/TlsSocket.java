package dev.brine.server.net.transport;

import dev.brine.server.net.flow.ByteQueue;
import dev.brine.server.net.flow.ClientSocket;
import io.netty.buffer.ByteBufAllocator;
import io.netty.util.ReferenceCountUtil;
import java.io.IOException;
import java.nio.ByteBuffer;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLException;

/**
 * TLS over any other socket. It decrypts only when it is read and encrypts only what the kernel is
 * about to take, so backpressure works as it does without TLS.
 *
 * <p>A client may send its requests and {@code close_notify}, and only then read. But an engine
 * that decrypts that alert may close its output too, and in TLS 1.3 the alert looks like data. It
 * can only be the last record, so the last record that has arrived is decrypted only when the
 * connection owes no reply.
 */
public final class TlsSocket implements ClientSocket {
  // A record's header is its type, two bytes of version and two of length (RFC 8446, section 5).
  private static final int HEADER_BYTES = 5;
  private static final int MAX_PLAINTEXT_BYTES = 1 << 14;
  private static final int MAX_RECORD_BYTES = HEADER_BYTES + MAX_PLAINTEXT_BYTES + 2048;
  private static final int CHANGE_CIPHER_SPEC = 20;
  private static final int HANDSHAKE = 22;
  private static final int APPLICATION_DATA = 23;

  /** Far more than any handshake needs. It stops a client that asks for answers and reads none. */
  private static final int MAX_UNSENT_BYTES = 256 << 10;

  private static final int MAX_HANDSHAKE_STEPS = 64;
  private static final ByteBuffer NOTHING = ByteBuffer.allocate(0);

  /** What the TLS sockets of one event loop share. None keeps anything here between calls. */
  private static final class Scratch {
    static final ThreadLocal<Scratch> OF_THREAD = ThreadLocal.withInitial(Scratch::new);

    private final ByteBuffer received = ByteBuffer.allocateDirect(MAX_IO_BYTES);
    private final ByteBuffer record = ByteBuffer.allocateDirect(MAX_RECORD_BYTES);
    private final ByteBuffer encrypted =
        ByteBuffer.allocateDirect(MAX_IO_BYTES + 2 * MAX_RECORD_BYTES);
    private final byte[] header = new byte[HEADER_BYTES];
  }

  private final ClientSocket socket;
  private final SSLEngine engine;
  private final int ioBytes;
  private final Scratch scratch = Scratch.OF_THREAD.get();
  private final ByteQueue received;
  private final ByteQueue unsent;
  private Runnable onReady = () -> {};
  private Reads reads = Reads.NONE;
  private boolean isHandshaking = true;
  private boolean hasSocketEnded;
  private boolean hasClientClosed;
  private boolean isOutputClosed;

  /** It must be made on its event loop's thread. */
  public TlsSocket(ClientSocket socket, SSLEngine engine, ByteBufAllocator allocator, int ioBytes) {
    this.socket = socket;
    this.engine = engine;
    this.ioBytes = ioBytes;
    this.received = new ByteQueue(allocator);
    this.unsent = new ByteQueue(allocator);
  }

  @Override
  public void start(Runnable onReady) {
    this.onReady = onReady;
    socket.start(onReady);
  }

  @Override
  public void watch(Reads reads, boolean writes) {
    this.reads = reads;
    // Replies cannot leave during the handshake, however much room the socket has.
    boolean canWrite = !isHandshaking || !unsent.isEmpty() || !socket.flush();
    socket.watch(hasSocketEnded ? Reads.NONE : reads, writes && canWrite);
    if (reads != Reads.NONE && (hasEnded() || nextRecordBytes(reads == Reads.ALL) > 0)) {
      onReady.run();
    }
  }

  @Override
  public int leastReadBytes() {
    return MAX_RECORD_BYTES;
  }

  @Override
  public int read(ByteBuffer target, int offset, int length) throws IOException {
    if (isOutputClosed) {
      // The connection only discards what is left, so there is no need to decrypt it.
      return hasEnded() ? END_OF_INPUT : socket.read(target, offset, length);
    } else if (!hasSocketEnded && nextRecordBytes(reads == Reads.ALL) == 0) {
      receive();
    }
    ByteBuffer plaintext = target.slice(offset, length);
    try {
      while (!hasClientClosed) {
        int recordBytes = nextRecordBytes(reads == Reads.ALL && plaintext.position() == 0);
        if (recordBytes == 0 || recordBytes > plaintext.remaining()) {
          break;
        }
        decrypt(recordBytes, plaintext);
      }
    } catch (SSLException e) {
      sendAlert();
      throw e;
    }
    received.settle();
    return plaintext.position() == 0 && hasEnded() ? END_OF_INPUT : plaintext.position();
  }

  private void receive() {
    int length;
    try {
      length = socket.read(scratch.received, 0, ioBytes);
    } catch (IOException reset) {
      // A record that was kept back may be a request that wants no reply.
      length = END_OF_INPUT;
    }
    hasSocketEnded = length == END_OF_INPUT;
    received.borrow(scratch.received, 0, length);
  }

  private boolean hasEnded() {
    return hasClientClosed || (hasSocketEnded && nextRecordBytes(true) == 0);
  }

  /**
   * Returns the size of the next record, or zero if it is incomplete or is kept back. A header that
   * cannot be TLS counts as a whole record, so that it is refused without waiting for more.
   */
  private int nextRecordBytes(boolean mayBeLast) {
    if (received.size() < HEADER_BYTES) {
      return 0;
    }
    byte[] header = scratch.header;
    received.copyTo(header, HEADER_BYTES);
    int size = HEADER_BYTES + ((header[3] & 0xFF) << 8 | (header[4] & 0xFF));
    if (header[0] < CHANGE_CIPHER_SPEC || header[0] > APPLICATION_DATA || size > MAX_RECORD_BYTES) {
      return HEADER_BYTES;
    }
    boolean isFollowed = received.size() > size;
    return isFollowed || (received.size() == size && (mayBeLast || isHandshaking)) ? size : 0;
  }

  private void decrypt(int recordBytes, ByteBuffer plaintext) throws SSLException {
    ByteBuffer record = scratch.record.clear().limit(recordBytes);
    received.moveTo(record, 0, recordBytes);
    if (recordBytes == HEADER_BYTES) {
      throw new SSLException("The input is not TLS");
    } else if (record.get(0) == HANDSHAKE && !isHandshaking) {
      // By renegotiating, a client could make the server sign without end.
      throw new SSLException("Renegotiation is refused");
    }
    boolean wasHandshaking = isHandshaking;
    SSLEngineResult result = noteHandshake(engine.unwrap(record, plaintext));
    if (result.getStatus() == SSLEngineResult.Status.CLOSED) {
      hasClientClosed = true;
    } else if (record.hasRemaining()) {
      throw new SSLException("The engine did not take a whole record: " + result.getStatus());
    } else if (wasHandshaking || result.getHandshakeStatus() != HandshakeStatus.NOT_HANDSHAKING) {
      queueEngineRecords();
    }
  }

  private SSLEngineResult noteHandshake(SSLEngineResult result) {
    isHandshaking &= result.getHandshakeStatus() != HandshakeStatus.FINISHED;
    return result;
  }

  /** Lets the engine do its own work, and queues what it has to say: handshakes and alerts. */
  private void queueEngineRecords() throws SSLException {
    for (int i = 0; i < MAX_HANDSHAKE_STEPS && unsent.size() < MAX_UNSENT_BYTES; i++) {
      Runnable task = engine.getDelegatedTask();
      if (task != null) {
        task.run();
        continue;
      }
      SSLEngineResult result = noteHandshake(engine.wrap(NOTHING, scratch.encrypted.clear()));
      unsent.borrow(scratch.encrypted, 0, result.bytesProduced());
      unsent.settle();
      if (result.bytesProduced() == 0 && result.getHandshakeStatus() != HandshakeStatus.NEED_TASK) {
        return;
      }
    }
    throw new SSLException("The handshake does not end");
  }

  /** Tells the client why its handshake failed, if the socket takes that at once. */
  private void sendAlert() {
    try {
      queueEngineRecords();
    } catch (SSLException alsoFailed) {
      // Whatever it queued before that is still worth sending.
    }
    sendUnsent();
  }

  @Override
  public int write(ByteQueue source) throws IOException {
    if (isHandshaking && hasEnded()) {
      throw new SSLException("The client left during the handshake");
    } else if (isHandshaking || !writeUnsent()) {
      return 0;
    }
    ByteBuffer encrypted = scratch.encrypted.clear();
    int taken = 0;
    while (!source.isEmpty() && taken < ioBytes) {
      ByteBuffer plaintext = scratch.record.clear();
      plaintext.limit(source.moveTo(plaintext, 0, MAX_PLAINTEXT_BYTES));
      while (plaintext.hasRemaining()) {
        SSLEngineResult result = engine.wrap(plaintext, encrypted);
        if (result.getStatus() != SSLEngineResult.Status.OK || result.bytesProduced() == 0) {
          throw new SSLException("The engine did not encrypt: " + result.getStatus());
        }
      }
      taken += plaintext.limit();
    }
    unsent.borrow(encrypted, 0, encrypted.position());
    writeUnsent();
    unsent.settle();
    return taken;
  }

  private boolean writeUnsent() throws IOException {
    if (!unsent.isEmpty()) {
      socket.write(unsent);
    }
    return unsent.isEmpty();
  }

  /**
   * A client that resets the connection may have sent a last request first, so a failure here must
   * not end the reading. The next reply finds the failure again.
   */
  private boolean sendUnsent() {
    try {
      return writeUnsent();
    } catch (IOException reset) {
      unsent.clear();
      return true;
    }
  }

  @Override
  public boolean flush() {
    return sendUnsent() && socket.flush();
  }

  @Override
  public boolean shutdownOutput() throws IOException {
    if (!isOutputClosed) {
      isOutputClosed = true;
      received.clear();
      engine.closeOutbound();
      queueEngineRecords();
    }
    return flush() && socket.shutdownOutput();
  }

  @Override
  public long heldBytes() {
    return received.heldBytes() + unsent.heldBytes() + socket.heldBytes();
  }

  @Override
  public boolean isHandshaking() {
    return isHandshaking;
  }

  @Override
  public void close() {
    received.clear();
    unsent.clear();
    ReferenceCountUtil.release(engine);
    socket.close();
  }
}
