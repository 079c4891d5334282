package dev.brine.server.net;

import static java.lang.invoke.MethodType.methodType;
import static java.util.Objects.requireNonNull;

import dev.brine.server.store.ValueSink;
import io.netty.channel.unix.Buffer;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandles;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import org.jspecify.annotations.Nullable;

/** One system call that sends stretches of memory from where they lie, and never waits. */
final class GatheredWrite implements ValueSink {
  private static final @Nullable MethodHandle SEND_MESSAGE = findMethod();
  private static final int MSG_DONTWAIT = 0x40;

  /** A connected socket ignores it. */
  private static final byte[] ANY_ADDRESS = new byte[16];

  /** Linux takes 1,024, but a socket's buffer is usually full before. */
  static final int MAX_STRETCHES = 256;

  /** An {@code iovec}: an address and a length. Netty's native libraries are all 64-bit. */
  private static final int STRETCH_BYTES = 2 * Long.BYTES;

  private final ByteBuffer stretches =
      ByteBuffer.allocateDirect(MAX_STRETCHES * STRETCH_BYTES).order(ByteOrder.nativeOrder());
  private boolean isCutShort;

  private static @Nullable MethodHandle findMethod() {
    try {
      return MethodHandles.privateLookupIn(Socket.class, MethodHandles.lookup())
          .findStatic(
              Socket.class,
              "sendToAddresses",
              methodType(
                  int.class,
                  int.class,
                  boolean.class,
                  long.class,
                  int.class,
                  byte[].class,
                  int.class,
                  int.class,
                  int.class));
    } catch (ReflectiveOperationException | LinkageError e) {
      return null;
    }
  }

  static boolean servesBlockingSockets() {
    return SEND_MESSAGE != null;
  }

  void clear() {
    stretches.clear();
    isCutShort = false;
  }

  /** What cannot be added is left out with all that follows, and so counts as unsent. */
  @Override
  public void write(ByteBuffer source, int offset, int length) {
    isCutShort |= !stretches.hasRemaining() || !source.isDirect();
    if (!isCutShort && length > 0) {
      stretches.putLong(Buffer.memoryAddress(source) + offset).putLong(length);
    }
  }

  private int count() {
    return stretches.position() / STRETCH_BYTES;
  }

  /** Returns how many bytes the kernel took: none if the socket is full or broken. */
  int sendToNonblocking(Socket socket) {
    try {
      return count() == 1
          ? socket.sendAddress(stretches.getLong(0), 0, (int) stretches.getLong(Long.BYTES))
          : (int) socket.writevAddresses(Buffer.memoryAddress(stretches), count());
    } catch (IOException e) {
      return 0;
    }
  }

  /**
   * The same for a blocking TCP socket, as io_uring's are. Netty 4.2.21 takes the flag that this
   * needs only in a private method.
   */
  int sendToBlocking(Socket socket) {
    try {
      int result =
          (int)
              requireNonNull(SEND_MESSAGE)
                  .invokeExact(
                      socket.intValue(),
                      false,
                      Buffer.memoryAddress(stretches),
                      count(),
                      ANY_ADDRESS,
                      0,
                      0,
                      MSG_DONTWAIT);
      return Math.max(0, result);
    } catch (Throwable e) {
      throw new LinkageError("Netty's sendmsg could not be called", e);
    }
  }
}
