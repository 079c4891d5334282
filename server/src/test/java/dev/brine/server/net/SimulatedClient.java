package dev.brine.server.net;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLEngineResult;
import javax.net.ssl.SSLEngineResult.HandshakeStatus;
import javax.net.ssl.SSLException;

/** Plays a script through a fake socket, a few bytes at a time, and checks each reply's bytes. */
final class SimulatedClient {
  /** How a client stops before the end of its script. */
  enum Ending {
    HALF_CLOSE,
    CLOSE_NOTIFY,
    RESET
  }

  private static final int RECORD_BYTES = 20 << 10;

  final FakeSocket socket;
  private final Script script;
  private final ByteBuffer requests;
  private final byte[] replies;

  /** Null without TLS. */
  private final SSLEngine engine;

  // Bytes of the wire, both kept ready for writing.
  private final ByteBuffer unsent = ByteBuffer.allocate(2 * RECORD_BYTES);
  private final ByteBuffer undecoded;
  private final ByteBuffer decoded = ByteBuffer.allocate(RECORD_BYTES);

  private Ending ending = Ending.HALF_CLOSE;
  private int repliedBytes;

  SimulatedClient(FakeSocket socket, Script script, SSLEngine engine) throws SSLException {
    this.socket = socket;
    this.script = script;
    this.engine = engine;
    this.requests = ByteBuffer.wrap(script.requests());
    this.replies = script.replies();
    this.undecoded = ByteBuffer.allocate(socket.toClient.capacity() + RECORD_BYTES);
    if (engine != null) {
      engine.beginHandshake();
    }
  }

  /** Cuts the script short at this byte. */
  void end(Ending how) {
    boolean mayBeHandshaking = requests.position() == 0;
    ending = how == Ending.CLOSE_NOTIFY && mayBeHandshaking ? Ending.HALF_CLOSE : how;
    requests.limit(requests.position());
    socket.isReset = how == Ending.RESET;
  }

  /** Sends some bytes, or the end of them. Returns whether anything happened. */
  boolean send() throws SSLException {
    if (socket.isReset || socket.isClientShut || socket.isClosed) {
      return false;
    }
    if (unsent.position() == 0) {
      encode();
    }
    if (unsent.position() == 0) {
      boolean awaitsServer = ending == Ending.CLOSE_NOTIFY && engine != null;
      socket.isClientShut = socket.isServerShut || !(requests.hasRemaining() || awaitsServer);
      return socket.isClientShut;
    }
    int length = socket.someOf(Math.min(unsent.position(), socket.toServer.remaining()));
    socket.toServer.put(unsent.array(), 0, length);
    unsent.flip().position(length).compact();
    return length > 0;
  }

  private void encode() throws SSLException {
    ByteBuffer piece = requests.slice(requests.position(), socket.someOf(requests.remaining()));
    if (engine == null) {
      unsent.put(piece.limit(Math.min(piece.limit(), unsent.remaining())));
    } else {
      if (ending == Ending.CLOSE_NOTIFY) {
        engine.closeOutbound();
      }
      runTasks(engine.wrap(piece, unsent));
    }
    requests.position(requests.position() + piece.position());
  }

  /** Reads some bytes. Returns whether there were any. */
  boolean receive() throws SSLException {
    int length = socket.isReset ? 0 : socket.someOf(socket.toClient.position());
    undecoded.put(socket.toClient.array(), 0, length).flip();
    socket.toClient.flip().position(length).compact();
    boolean moved = length > 0;
    if (engine == null) {
      check(undecoded);
    } else {
      while (runTasks(engine.unwrap(undecoded, decoded.clear())).bytesConsumed() > 0) {
        check(decoded.flip());
        moved = true;
      }
    }
    undecoded.compact();
    return moved;
  }

  private SSLEngineResult runTasks(SSLEngineResult result) {
    while (engine.getHandshakeStatus() == HandshakeStatus.NEED_TASK) {
      engine.getDelegatedTask().run();
    }
    return result;
  }

  private void check(ByteBuffer bytes) {
    int end = Math.min(replies.length, repliedBytes + bytes.limit());
    assertThat(bytes.mismatch(ByteBuffer.wrap(replies, repliedBytes, end - repliedBytes)))
        .as("the first wrong byte, counted from byte %d of the replies", repliedBytes)
        .isNegative();
    repliedBytes = end;
    bytes.position(bytes.limit());
  }

  @Override
  public String toString() {
    return "sent %d of %d, received %d of %d, kernel holds %d and %d, shut %b and %b, closed %b%s"
        .formatted(
            requests.position(),
            requests.limit(),
            repliedBytes,
            replies.length,
            socket.toServer.position(),
            socket.toClient.position(),
            socket.isClientShut,
            socket.isServerShut,
            socket.isClosed,
            engine == null ? "" : ", " + engine.getHandshakeStatus());
  }

  void checkThatNoReplyIsMissing() {
    assertThat(socket.isClosed).as("the server has closed the socket").isTrue();
    assertThat(socket.wasMisused).isFalse();
    if (ending != Ending.RESET) {
      assertThat(repliedBytes).isGreaterThanOrEqualTo(script.bytesOwedFor(requests.position()));
    }
  }
}
