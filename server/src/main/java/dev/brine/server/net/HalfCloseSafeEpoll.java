package dev.brine.server.net;

import io.netty.channel.IoHandle;
import io.netty.channel.IoHandler;
import io.netty.channel.IoOps;
import io.netty.channel.IoRegistration;
import io.netty.channel.epoll.EpollIoOps;

/**
 * Works around a fault in Netty 4.2.21. When a socket waits for no event, Netty takes it out of
 * epoll and never puts it back, so the next write that has to wait fails. That cuts off a long
 * reply to a client that has shut down its side. Here such a socket stays in, edge-triggered for
 * nothing.
 */
final class HalfCloseSafeEpoll extends ForwardingIoHandler {
  HalfCloseSafeEpoll(IoHandler epoll) {
    super(epoll);
  }

  @Override
  public IoRegistration register(IoHandle handle) throws Exception {
    return new ForwardingRegistration(super.register(handle)) {
      @Override
      public long submit(IoOps ops) {
        boolean none = ops instanceof EpollIoOps events && events.value() == 0;
        return super.submit(none ? EpollIoOps.EPOLLET : ops);
      }
    };
  }
}
