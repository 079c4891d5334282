package dev.brine.server.net;

import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoOps;
import io.netty.channel.IoRegistration;
import io.netty.channel.epoll.EpollIoOps;

/** Corrects the events for which Netty 4.2.21 has a socket wait. */
final class EpollInterests extends ForwardingIoHandler {
  EpollInterests(IoHandler epoll) {
    super(epoll);
  }

  @Override
  public IoRegistration register(IoHandle handle) throws Exception {
    return new ForwardingRegistration(super.register(handle)) {
      private boolean isAdded;

      @Override
      public long submit(IoOps ops) {
        int events = ((EpollIoOps) ops).value();
        if (!isAdded && events == EpollIoOps.EPOLLRDHUP.value()) {
          // A new socket asks for input next, and one system call will do for both.
          return 0;
        }
        isAdded = true;
        // Netty would take a socket that waits for nothing out of epoll, and never put it back.
        // That cuts off a long reply to a client that has shut down its side.
        return super.submit(events == 0 ? EpollIoOps.EPOLLET : ops);
      }
    };
  }
}
