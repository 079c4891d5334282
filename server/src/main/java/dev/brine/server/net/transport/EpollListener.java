package dev.brine.server.net.transport;

import io.netty.channel.IoEventLoop;
import io.netty.channel.IoEventLoopGroup;
import io.netty.channel.epoll.EpollIoOps;
import io.netty.channel.epoll.LinuxSocket;
import io.netty.channel.socket.SocketProtocolFamily;
import io.netty.channel.unix.Socket;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.SocketAddress;
import java.util.concurrent.TimeUnit;

/** Accepts {@link EpollSocket}s. */
final class EpollListener implements Listener {
  // Linux's numbers, which are the same on all the processors that Netty runs epoll on.
  private static final int IPPROTO_TCP = 6;
  private static final int TCP_NOTSENT_LOWAT = 25;

  private final IoEventLoopGroup group;
  private final IoEventLoop loop;
  private final Socket socket;
  private final EpollHandle handle;
  private final SocketAddress localAddress;

  /** Netty writes the client's address here, in a form of its own that is not used. */
  private final byte[] unusedAddress = new byte[128];

  EpollListener(IoEventLoopGroup group, SocketAddress address, SocketOptions options)
      throws IOException {
    boolean isTcp = address instanceof InetSocketAddress;
    this.group = group;
    this.loop = group.next();
    this.socket =
        !isTcp
            ? LinuxSocket.newSocketDomain()
            : Transport.isIpv4Wildcard(address)
                ? LinuxSocket.newSocketStream(SocketProtocolFamily.INET)
                : LinuxSocket.newSocketStream();
    this.handle = new EpollHandle(loop, socket);
    try {
      if (isTcp) {
        setTcpOptions(options);
      }
      socket.bind(address);
      socket.listen(options.backlog());
    } catch (IOException | RuntimeException e) {
      socket.close();
      throw e;
    }
    this.localAddress = isTcp ? socket.localAddress() : address;
  }

  /** Connections inherit these, which saves each of them the system calls. */
  private void setTcpOptions(SocketOptions options) throws IOException {
    socket.setReuseAddress(true);
    socket.setTcpNoDelay(true);
    socket.setKeepAlive(true);
    if (options.capsSending()) {
      socket.setIntOpt(IPPROTO_TCP, TCP_NOTSENT_LOWAT, options.unsentBytes());
    }
    if (options.capsReceiving()) {
      socket.setReceiveBufferSize(options.receiveBytes());
    }
  }

  @Override
  public SocketAddress localAddress() {
    return localAddress;
  }

  @Override
  public void start(Acceptor acceptor) {
    loop.execute(
        () -> {
          handle.register(() -> acceptSome(acceptor));
          handle.watch(EpollIoOps.EPOLLIN);
        });
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Watching a closed socket does nothing.
  private void acceptSome(Acceptor acceptor) {
    try {
      for (int i = 0; i < ACCEPTS_PER_EVENT; i++) {
        int descriptor = socket.accept(unusedAddress);
        if (descriptor < 0) {
          return;
        }
        handOver(new Socket(descriptor), acceptor);
      }
    } catch (IOException e) {
      handle.watch(EpollHandle.NOTHING);
      loop.schedule(() -> handle.watch(EpollIoOps.EPOLLIN), PAUSE_SECONDS, TimeUnit.SECONDS);
      acceptor.fail(loop, e);
    }
  }

  private void handOver(Socket client, Acceptor acceptor) {
    IoEventLoop owner = group.next();
    SocketAddress remote =
        localAddress instanceof InetSocketAddress ? client.remoteAddress() : null;
    owner.execute(() -> acceptor.accept(owner, new EpollSocket(owner, client), remote));
  }

  @Override
  public void close() {
    loop.submit(handle::close).syncUninterruptibly();
  }
}
